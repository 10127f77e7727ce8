import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { runSql } from '../support/backup-contract.js';
import { roundTripsOf } from '../support/file-server.js';
import { boxOf, linkableTiff, SRS, startHost } from '../support/linkable.js';
import { addFiles, mapUrl, newStore, removeFile, serveStore, until } from '../support/map-server.js';
import { coloursOf, difference, waves } from '../support/pictures.js';
import { scratchPath } from '../support/scratch.js';

const link = true;
const RED = '200,40,40,255';
const WAVES = linkableTiff({ side: 330, overviews: [2, 4, 8], pixel: (x, y) => waves(x / 2, y / 2) });
const CLOSE = { LAYERS: 'linked', SRS, BBOX: boxOf(10, 10, 50) };

async function linkedLayer(t, bytes = linkableTiff({})) {
  const [host, store] = [await startHost(t), await newStore(t)];
  const address = host.put('photos/a.tif', bytes);
  await addFiles(store, 'linked', [address], { link });
  host.clearLog();
  return { host, store, address, server: await serveStore(t, store) };
}

t.test('a linked file is drawn as a copied one is, at every zoom', async (t) => {
  const { store, address, server } = await linkedLayer(t, WAVES);
  await addFiles(store, 'copied', [address]);
  for (const [left, side, WIDTH, most] of [
    [0, 330, 330, 0],
    [20, 50, 200, 1],
    [-20, 400, 200, 1],
    [-20, 400, 50, 3],
    [-200, 800, 25, 4],
  ]) {
    const view = { SRS, BBOX: boxOf(left, left, side), WIDTH, HEIGHT: WIDTH };
    const [linked, copied] = await Promise.all(
      ['linked', 'copied'].map((LAYERS) => server.map({ ...view, LAYERS })),
    );
    const { mean } = difference(linked, copied);
    t.ok(mean <= most, `${side} m in ${WIDTH} px: ${mean}`);
    t.ok(coloursOf(linked).length > 20);
  }
});

t.test('a link with no version, as format 3 stored it, is drawn and is not linked again', async (t) => {
  const { store, address } = await linkedLayer(t);
  await runSql(store.name, `UPDATE source SET link = json_remove(link, '$.version')`);
  t.same(coloursOf(await (await serveStore(t, store)).map(CLOSE)), [RED]);
  t.match(await addFiles(store, 'linked', [address], { link }), [{ status: 'already in' }]);
});

t.test('a link of a later version names its file, and says to upgrade', async (t) => {
  const { store } = await linkedLayer(t);
  await runSql(store.name, `UPDATE source SET link = json_set(link, '$.version', 2)`);
  const { body } = await (await serveStore(t, store)).get(mapUrl(CLOSE));
  t.match(body, /layer linked, file a\.tif.*link version 2.*Upgrade terrawms/);
});

t.test('a map waits for the header once, and then for one round trip', async (t) => {
  const { host, server } = await linkedLayer(t, WAVES);
  host.delayMs = 100;
  await server.map(CLOSE);
  t.equal(roundTripsOf(host), 2);
  host.clearLog();
  await server.map({ ...CLOSE, BBOX: boxOf(130, 130, 150) });
  t.equal(roundTripsOf(host), 1);
  t.ok(host.log.length <= 6, `neighbouring blocks are one request: ${host.log.length} for 25 blocks`);
  host.clearLog();
  await server.map({ ...CLOSE, BBOX: boxOf(140, 140, 130) });
  await server.map({ ...CLOSE, BBOX: boxOf(-3000, -3000, 6400) });
  t.same(host.log, [], 'cached tiles and merged overviews need no request');
});

t.test('linked and copied files stack, answer feature info, and go, alike', async (t) => {
  const { host, store, server } = await linkedLayer(t);
  const blue = scratchPath('blue.tif');
  writeFileSync(blue, linkableTiff({ left: 32, pixel: () => [0, 0, 255] }));
  await addFiles(store, 'linked', [blue]);
  const green = host.put('green.tif', linkableTiff({ left: 64, pixel: () => [0, 255, 0] }));
  await addFiles(store, 'linked', [green], { link });
  const view = { LAYERS: 'linked', SRS, BBOX: boxOf(0, 0, 128), WIDTH: 128, HEIGHT: 128 };
  const row = async ({ map }, pixels) => {
    const picture = await map({ ...view, WIDTH: pixels, HEIGHT: pixels });
    return [1, 3, 5].map((eighth) => picture.at((pixels * eighth) / 8, pixels / 4).join());
  };
  for (const pixels of [128, 32]) t.same(await row(server, pixels), [RED, '0,0,255,255', '0,255,0,255']);
  const info = { REQUEST: 'GetFeatureInfo', QUERY_LAYERS: 'linked', INFO_FORMAT: 'application/json' };
  const answer = await server.get(mapUrl({ ...view, ...info, X: 80, Y: 10 }));
  t.match(answer.json().features[0].properties, { source: 'green.tif' });
  t.notMatch(answer.body, host.url);
  await removeFile(store, 'linked', 'blue.tif');
  await removeFile(store, 'linked', 'green.tif');
  const later = await serveStore(t, store);
  for (const pixels of [128, 32]) t.same(await row(later, pixels), [RED, RED, '0,0,0,0']);
});

t.test(
  'a file that is gone, changed or failing gives an error with its name, and then recovers',
  async (t) => {
    const { host, store, server } = await linkedLayer(t, WAVES);
    const elsewhere = await startHost(t);
    await addFiles(store, 'other', [elsewhere.put('b.tif', linkableTiff({}))], { link });
    elsewhere.clearLog();
    const [path, aside] = ['photos/a.tif', 'aside.tif'].map((name) => join(host.folder, name));
    const withFault = (fault) => () => {
      host.fault = (request, response) => fault(response, request) ?? true;
    };
    const mend = () => {
      host.fault = undefined;
    };
    const putBack = () => renameSync(aside, path);
    const change = () => {
      renameSync(path, aside);
      writeFileSync(path, Buffer.from(WAVES).fill(9, 5000, 200_000));
    };
    const cutShort = (response, { headers }) => {
      const range = headers.range.replace('=', ' ');
      response.writeHead(206, { 'content-range': `${range}/${WAVES.length}` }).end('x');
    };
    const cases = [
      [502, /no such file/, () => renameSync(path, aside), putBack],
      [502, /has changed/, change, putBack],
      [503, /busy or failing \(status 500/, withFault((response) => response.writeHead(500).end()), mend],
      [503, /connection to its server failed/, withFault((response) => response.destroy()), mend],
      [503, /cut the answer short/, withFault(cutShort), mend],
      [502, /support Range/, withFault((response) => response.end(WAVES)), mend],
      [
        502,
        /never follows/,
        withFault((response) => response.writeHead(302, { location: `${elsewhere.url}/b.tif` }).end()),
        mend,
      ],
    ];
    for (const [index, [status, cause, spoil, repair]] of cases.entries()) {
      const view = { ...CLOSE, BBOX: boxOf(4 + 32 * index, 4 + 32 * index, 24) };
      spoil();
      host.clearLog();
      const { statusCode, body, headers } = await server.get(mapUrl(view));
      t.equal(statusCode, status, String(cause));
      t.match(body, cause);
      t.match(body, /a\.tif/);
      t.notMatch(body, /127\.0\.0\.1|photos\//, 'the address is not shown');
      t.notMatch(headers['cache-control'] ?? '', /max-age=[1-9]/);
      const ranges = host.log.map(({ headers }) => headers.range);
      t.ok(ranges.filter((range) => range === ranges[0]).length <= 3, 'retries are bounded');
      repair();
      t.ok(coloursOf(await server.map(view)).length > 20);
    }
    t.same(elsewhere.log, [], 'a redirect is not followed');
    withFault((response) => response.destroy())();
    t.same(coloursOf(await server.map({ ...CLOSE, LAYERS: 'other' })), [RED]);
  },
);

t.test('one failed request is tried again, after the pause that the host asks for', async (t) => {
  const { host, server } = await linkedLayer(t);
  const times = [];
  host.fault = (_request, response) =>
    times.push(performance.now()) === 1 && response.writeHead(429, { 'retry-after': 1 }).end();
  t.same(coloursOf(await server.map(CLOSE)), [RED]);
  t.ok(times.at(-1) - times[0] >= 990);
});

t.test('a host that asks for a long pause is left alone', async (t) => {
  const { host, server } = await linkedLayer(t);
  host.fault = (_request, response) => response.writeHead(503, { 'retry-after': 600 }).end();
  t.match(await server.get(mapUrl(CLOSE)), { statusCode: 503 });
  host.clearLog();
  t.match(await server.get(mapUrl(CLOSE)), { statusCode: 503, body: /pause of \d+ s/ });
  t.same(host.log, []);
});

t.test('a file on the disk that is changed is not drawn, until it is linked again', async (t) => {
  const [store, path] = [await newStore(t), scratchPath('a.tif')];
  writeFileSync(path, linkableTiff({}));
  await addFiles(store, 'linked', [path], { link });
  t.match(await addFiles(store, 'linked', [path], { link }), [{ status: 'already in' }]);
  writeFileSync(path, linkableTiff({ pixel: () => [1, 2, 3] }));
  t.match(await (await serveStore(t, store)).get(mapUrl(CLOSE)), {
    statusCode: 502,
    body: /a\.tif.*changed/,
  });
  await addFiles(store, 'linked', [path], { link });
  const { map } = await serveStore(t, store);
  for (const WIDTH of [200, 6])
    t.same(coloursOf(await map({ ...CLOSE, WIDTH, HEIGHT: WIDTH })), ['1,2,3,255']);
  const sources = await store.writeLayer('linked', (writer) => writer.findSourcesBy('name', 'a.tif'));
  t.equal(sources.length, 1);
});

t.test('the top file is drawn last, even if its host answers first', async (t) => {
  const slowHost = await startHost(t);
  const fastHost = await startHost(t);
  const store = await newStore(t);
  const bottom = slowHost.put('bottom.tif', linkableTiff({}));
  const top = fastHost.put('top.tif', linkableTiff({ pixel: () => [0, 0, 255] }));
  await addFiles(store, 'linked', [bottom, top], { link });
  const server = await serveStore(t, store);
  fastHost.clearLog();
  slowHost.hold = async () => {
    // The top file's header and then its blocks, and some time for a wrong loop to draw them.
    await until(() => roundTripsOf(fastHost) >= 2);
    await sleep(200);
  };
  // Each file fills a megapixel, and so a batch of its own.
  const screen = { LAYERS: 'linked', SRS, BBOX: boxOf(0, 0, 64), WIDTH: 1024, HEIGHT: 1024 };
  t.same(coloursOf(await server.map(screen)), ['0,0,255,255']);
});
