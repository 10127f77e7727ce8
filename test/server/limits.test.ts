import { EventEmitter } from 'node:events';
import t from 'tap';
import { RenderQueue } from '../../server/http/render-queue.js';
import { StoreUnavailableError } from '../../tilestore/errors.js';
import { addLayer, listening, mapUrl, newStore, serveStore, until } from '../support/map-server.js';
import { coloursOf, waves } from '../support/pictures.js';

const BBOX = [500_000, 5_000_000, 500_400, 5_000_400];
const MAP = { LAYERS: 'DOQ', SRS: 'EPSG:26915', BBOX };
const store = await newStore(t);
await addLayer(store, 'DOQ', { box: BBOX, width: 400, paint: waves }, { srs: MAP.SRS });

/** The store, with tile reads that wait until `open` is called. */
function gated() {
  let open;
  const gate = new Promise((resolve) => (open = resolve));
  const slow = {
    ...store,
    reads: 0,
    open,
    readTiles: (...args) => {
      slow.reads++;
      return gate.then(() => store.readTiles(...args));
    },
  };
  return slow;
}

function drawingOf(pixels, linkedLayer) {
  return { pixels, linkedLayer, response: new EventEmitter(), elapsedMs: 0 };
}

t.test('each limit is named when it refuses', async (t) => {
  const { app, get } = await serveStore(t, store, {
    maxSize: 600,
    maxLayers: 2,
    maxUrlBytes: 300,
    maxBodyBytes: 400,
  });
  t.match(
    (await get(mapUrl({ ...MAP, WIDTH: 601 }))).body,
    /WIDTH is 601.*limit of 600 pixels \(--max-size\)/,
  );
  t.match((await get(mapUrl({ ...MAP, LAYERS: 'DOQ,DOQ,DOQ' }))).body, /limit of 2 \(--max-layers\)/);
  t.match(await get(mapUrl({ ...MAP, PAD: 'x'.repeat(300) })), {
    statusCode: 414,
    body: /ServiceException.*limit of 300 bytes \(--max-url-bytes\)/,
  });
  const post = await app.inject({
    method: 'POST',
    url: '/wms',
    payload: 'x'.repeat(401),
    headers: { 'content-type': 'text/plain' },
  });
  t.match(post, { statusCode: 413, body: /limit of 400 bytes \(--max-body-bytes\)/ });
});

t.test('A3 at 300 dpi fits the default limits', async (t) => {
  const { get } = await serveStore(t, store);
  t.match(await get(mapUrl({ ...MAP, WIDTH: 3508, HEIGHT: 4961, FORMAT: 'image/jpeg' })), {
    statusCode: 200,
    headers: { 'content-type': 'image/jpeg' },
  });
});

t.test('overload gets 503 with Retry-After, and what was admitted is served', async (t) => {
  const slow = gated();
  const { get } = await serveStore(t, slow, { maxQueue: 3 });
  const replies = [];
  const all = Promise.all(
    Array.from({ length: 20 }, (_, index) =>
      get(mapUrl({ ...MAP, WIDTH: 100 + index, EXCEPTIONS: 'BLANK' })).then((reply) => replies.push(reply)),
    ),
  );
  await until(() => replies.length === 9);
  for (const reply of replies) {
    t.match(reply, {
      statusCode: 503,
      headers: { 'retry-after': '1', 'cache-control': 'no-store' },
      body: /--max-queue/,
    });
  }
  t.equal((await get('/health')).statusCode, 200);
  slow.open();
  await all;
  t.same(
    replies.slice(9).map((reply) => reply.headers['content-type']),
    new Array(11).fill('image/png'),
  );
});

t.test('a map that takes too long is stopped', async (t) => {
  const { get } = await serveStore(t, store, { renderTimeout: 0.001 });
  t.match(await get(mapUrl({ ...MAP, WIDTH: 4000, HEIGHT: 4000 })), {
    statusCode: 503,
    body: /--render-timeout/,
  });
});

t.test('work for a client that has gone is dropped', async (t) => {
  const slow = gated();
  const { send, service, app, get } = await listening(t, slow, { cacheMb: 0 });
  let closed = 0;
  app.server.on('connection', (socket) => socket.on('close', () => closed++));
  const request = (WIDTH) => `GET ${mapUrl({ ...MAP, WIDTH, HEIGHT: 4000 })} HTTP/1.1\r\nHost: test\r\n\r\n`;
  const sockets = [send(request(4000)), send(request(4001)), send(request(4002) + request(4003))];
  await until(() => service.queue.waiting === 3 && slow.reads === 1);
  for (const socket of sockets) socket.destroy();
  await until(() => closed === 3);
  t.equal(service.queue.waiting, 0, 'those waiting leave the queue');
  slow.open();
  // This has its turn only when the first has ended.
  await service.queue.run(drawingOf(Infinity), async () => {});
  t.equal(slow.reads, 1, 'the one being drawn reads no more');
  t.match((await get('/metrics')).body, /requests_total\{route="\/wms",status="499"\} 4\n/);
});

t.test('a client that sends too slowly, or nonsense, gets plain text and is cut off', async (t) => {
  const { send } = await listening(t, store, { clientTimeout: 0.2 });
  const answerTo = async (text) => (await send(text).toArray()).join('');
  const answers = await Promise.all([
    answerTo('GET /wms HTTP/1.1\r\nHost: te'),
    answerTo('POST /wms HTTP/1.1\r\nHost: test\r\nContent-Length: 90\r\n\r\nREQUEST='),
    answerTo('GET /wms?LAYERS=a b HTTP/1.1\r\n\r\n'),
  ]);
  t.match(answers, [
    /^HTTP\/1.1 408 .*--client-timeout/s,
    /^HTTP\/1.1 408 /,
    /^HTTP\/1.1 400 .*Percent-encode/s,
  ]);
});

t.test('clients that do not read cannot pile up finished maps', async (t) => {
  const queue = new RenderQueue({ maxQueue: 1, renderTimeout: 1 });
  const responses = Array.from({ length: 6 }, () =>
    Object.assign(new EventEmitter(), {
      destroyed: false,
      destroy() {
        this.destroyed = true;
      },
    }),
  );
  for (const [index, response] of responses.entries()) {
    queue.holdUntilSent(response, 50 * 2 ** 20);
    if (index === 1) response.emit('close');
  }
  t.same(
    responses.map(({ destroyed }) => destroyed),
    [true, false, true, false, false, false],
  );
});

t.test('a store that is down is a 503, never a blank map, and tells clients nothing of itself', async (t) => {
  const fail = () => Promise.reject(new StoreUnavailableError('postgres://secret-host/maps is down'));
  const { get } = await serveStore(t, { ...store, readTiles: fail });
  for (const url of [mapUrl({ ...MAP, EXCEPTIONS: 'BLANK' }), '/tiles/DOQ/0/0/0.png']) {
    const reply = await get(url);
    t.match(reply, { statusCode: 503, headers: { 'retry-after': '1' }, body: /store is not answering/ });
    t.notMatch(reply.body, /secret/);
  }
  const down = await serveStore(t, { ...store, readRevision: fail });
  t.same([(await down.get('/health')).statusCode, (await down.get('/ready')).statusCode], [200, 503]);
});

t.test('a layer that is replaced under a request is drawn from its new tiles', async (t) => {
  const own = await newStore(t);
  const paint = (colour, replace) =>
    addLayer(own, 'DOQ', { box: BBOX, width: 50, paint: () => colour }, { srs: MAP.SRS, replace });
  await paint([255, 0, 0]);
  let replacing;
  const racing = {
    ...own,
    readTiles: (...args) => {
      replacing ??= paint([0, 0, 255], true);
      return replacing.then(() => own.readTiles(...args));
    },
  };
  t.same(coloursOf(await (await serveStore(t, racing)).map(MAP)), ['0,0,255,255']);
});

t.test('a full-screen map does not wait behind a print', async (t) => {
  const queue = new RenderQueue({ maxQueue: 16, renderTimeout: 5 });
  let finish;
  const print = queue.run(drawingOf(6000 * 6000), () => new Promise((resolve) => (finish = resolve)));
  t.equal(await queue.run(drawingOf(3840 * 2160), async () => 'drawn'), 'drawn');
  finish();
  await print;
});

t.test('identical requests share one drawing, even if the client that it was for leaves', async (t) => {
  const slow = gated();
  const { send, service, get } = await listening(t, slow, { cacheMb: 0 });
  const renders = t.capture(service.renderer, 'render', service.renderer.render);
  const url = mapUrl({ ...MAP, WIDTH: 1500, HEIGHT: 1500 });
  const leaver = send(`GET ${url} HTTP/1.1\r\nHost: test\r\n\r\n`);
  await until(() => slow.reads === 1);
  const replies = Promise.all([get(url), get(url), get(url)]);
  leaver.destroy();
  await new Promise((resolve) => setTimeout(resolve, 100));
  slow.open();
  t.same(
    (await replies).map(({ statusCode }) => statusCode),
    [200, 200, 200],
  );
  t.equal(renders.calls.length, 2);
});

t.test('layers with links share a bound on canvases, and leave stored imagery its own', async (t) => {
  const queue = new RenderQueue({ maxQueue: 16, renderTimeout: 60 });
  const [begun, finishers] = [[], []];
  const print = (linkedLayer) =>
    queue.run(drawingOf(6000 * 6000, linkedLayer), () => {
      begun.push(linkedLayer ?? 'stored');
      return new Promise((resolve) => finishers.push(resolve));
    });
  const prints = ['a', 'a', 'b', 'c', 'd', undefined].map(print);
  await until(() => begun.includes('stored'));
  t.same(begun, ['a', 'b', 'stored']);
  for (let finished = 0; finished < prints.length; finished++) {
    await until(() => finishers.length > finished);
    finishers[finished]();
  }
  await Promise.all(prints);
  t.same(begun, ['a', 'b', 'stored', 'c', 'd', 'a'], 'the layers that have had no turn come first');
});
