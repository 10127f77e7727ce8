// What becomes of a map's work when its client leaves or its time is up.
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { hashOfKey, newKey } from '../../tilestore/access.js';
import { boxOf, linkableTiff, SRS, startHost } from '../support/linkable.js';
import { addFiles, listening, mapUrl, newStore, serveStore, until } from '../support/map-server.js';
import { coloursOf } from '../support/pictures.js';

const link = true;
const SCREEN = { SRS, BBOX: boxOf(0, 0, 64), WIDTH: 1024, HEIGHT: 1024 };

function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

t.test("a private map whose client has left never shows in another client's", async (t) => {
  const [host, store, key] = [await startHost(t), await newStore(t), newKey()];
  const secrets = [1, 2, 3, 4, 5].map((n) =>
    host.put(`${n}.tif`, linkableTiff({ pixel: () => [250, n, 0] })),
  );
  await addFiles(store, 'secret', secrets, { link, settings: { isPrivate: true } });
  const corner = host.put('open.tif', linkableTiff({ side: 32, pixel: () => [0, 0, 250] }));
  await addFiles(store, 'open', [corner], { link });
  await store.addKey({ name: 'owner', hash: hashOfKey(key), layerIds: null, createdAt: '2020' });
  const { app, send, map } = await listening(t, store);
  const [first, otherSecrets, open] = [gate(), gate(), gate()];
  host.hold = ({ url }) => ({ '/1.tif': first, '/open.tif': open })[url]?.opened ?? otherSecrets.opened;
  host.clearLog();

  const left = new Promise((resolve) => app.server.on('connection', (socket) => socket.on('close', resolve)));
  const owner = send(`GET ${mapUrl({ ...SCREEN, LAYERS: 'secret', key })} HTTP/1.1\r\nHost: test\r\n\r\n`);
  await until(() => host.log.length >= 4);
  owner.destroy();
  await left;
  first.open();
  await sleep(300);
  const stranger = map({ ...SCREEN, LAYERS: 'open' });
  await until(() => host.log.some(({ url }) => url === '/open.tif'));
  otherSecrets.open();
  await sleep(300);
  open.open();
  t.same(coloursOf(await stranger), ['0,0,0,0', '0,0,250,255']);
});

/** From now on the host sends a byte now and then, but never the last. Returns the answers that are still being sent. */
function trickle(host, size) {
  const open = new Set();
  host.fault = ({ headers }, response) => {
    response.writeHead(206, { 'content-range': `${headers.range.replace('=', ' ')}/${size}` });
    const [first, last] = headers.range.match(/\d+/g);
    let sent = 0;
    const timer = setInterval(() => sent++ < last - first && response.write('x'), 100);
    open.add(response);
    return response.on('close', () => {
      clearInterval(timer);
      open.delete(response);
    });
  };
  return open;
}

async function slowLayer(t, config) {
  const [host, store] = [await startHost(t), await newStore(t)];
  const tiff = linkableTiff({ side: 128, overviews: [2, 4, 8] });
  await addFiles(store, 'slow', [host.put('a.tif', tiff)], { link });
  return { host, size: tiff.length, ...(await listening(t, store, config)) };
}

const closeUp = (index) => ({ LAYERS: 'slow', SRS, BBOX: boxOf(12 * index, 12 * index, 12) });
const FEATURE_INFO = { REQUEST: 'GetFeatureInfo', QUERY_LAYERS: 'slow', X: 9, Y: 9 };

for (const part of ['header', 'tiles']) {
  t.test(`a host that trickles its ${part} costs maps their time limit, and no more`, async (t) => {
    const { host, size, get, map } = await slowLayer(t, { renderTimeout: 1 });
    if (part === 'tiles') await map(closeUp(9));
    const open = trickle(host, size);
    const urls = [0, 1, 2, 3, 4, 5, 6].map((index) => mapUrl(closeUp(index)));
    urls.push(mapUrl({ ...closeUp(1), ...FEATURE_INFO }));
    for (const reply of await Promise.all(urls.map((url) => get(url))))
      t.match(reply, {
        statusCode: 503,
        body: /file a\.tif\): its host had not sent it .* 1 s \(--render-timeout\)/,
      });
    await until(() => open.size === 0);
    host.fault = undefined;
    t.same(coloursOf(await map(closeUp(0))), ['200,40,40,255']);
  });
}

t.test('a read stops when its client leaves, and a map that shared it reads for itself', async (t) => {
  const { host, size, send, map, service } = await slowLayer(t);
  const open = trickle(host, size);
  const leaver = send(`GET ${mapUrl(closeUp(0))} HTTP/1.1\r\nHost: test\r\n\r\n`);
  await until(() => open.size > 0);
  host.fault = undefined;
  const stayer = map({ ...closeUp(0), WIDTH: 99 });
  await until(() => service.renderer.cache.counts.hits > 0);
  leaver.destroy();
  t.same(coloursOf(await stayer), ['200,40,40,255']);
  await until(() => open.size === 0);
});

t.test('feature info waits in the queue with the maps', async (t) => {
  const { host, get } = await slowLayer(t, { maxQueue: 0 });
  const held = gate();
  host.hold = () => held.opened;
  const replies = Array.from({ length: 9 }, () => get(mapUrl({ ...closeUp(1), ...FEATURE_INFO })));
  t.match(await Promise.race([...replies, sleep(5000, 'no refusal', { ref: false })]), {
    statusCode: 503,
    body: /--max-queue/,
  });
  held.open();
  await Promise.all(replies);
});

t.test('a header of several megabytes is fetched once', async (t) => {
  const [host, store] = [await startHost(t), await newStore(t)];
  // Nearly all of its 576,000 blocks are left out.
  const wide = { width: 9600, height: 11_520, tile: 16, overviews: [2, 4, 8, 16, 32, 64], isBig: true };
  const tiff = linkableTiff({ ...wide, isLeftOut: (left, top) => left + top > 0, nodata: 0 });
  await addFiles(store, 'wide', [host.put('a.tif', tiff)], { link });
  const { map } = await serveStore(t, store, { cacheMb: 0 });
  const view = { LAYERS: 'wide', SRS, BBOX: boxOf(2, 2, 8) };
  host.clearLog();
  await map(view);
  const bytesSent = () => host.log.reduce((sum, { bytes }) => sum + bytes, 0);
  t.ok(bytesSent() > 8e6, 'the first map reads the header');
  host.clearLog();
  t.same(coloursOf(await map(view)), ['200,40,40,255']);
  t.equal(bytesSent(), 16 * 16 * 3, 'the second reads its one block');
});
