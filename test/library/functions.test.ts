import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, readlinkSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Fastify from 'fastify';
import t from 'tap';
import * as library from '../../library/index.js';
import { countBorrowed } from '../../raster/kernel.js';
import { boxOf, linkableTiff, SRS, startHost } from '../support/linkable.js';
import { mapUrl, newStore, serveStore } from '../support/map-server.js';
import { scratchFolder, scratchPath } from '../support/scratch.js';
import { writeFiles, writeGeoTiff } from '../support/sources.js';

const { drawMap, exportLayers, importFiles } = library;
const [PHOTO, BAD] = writeFiles({ 'photo.tif': linkableTiff({}), 'bad.tif': 'no picture' });
/** It is cut in three blocks, on threads. */
const WIDE = writeGeoTiff({ width: 3400, height: 2 });
const layers = ['DOQ'];

async function storeOf(path, options = {}) {
  const store = scratchPath('store.db');
  await importFiles({ store, layer: 'DOQ', paths: [path], ...options });
  return store;
}

async function namesIn(t, location) {
  const store = await newStore(t, location);
  const sources = await store.listSources(await store.readLayer({ name: 'DOQ' }));
  return sources.map(({ name }) => name);
}

t.test('the package exports the plugin and three functions, and nothing else', async (t) => {
  t.same(Object.keys(library).sort(), ['default', 'drawMap', 'exportLayers', 'importFiles']);
});

t.test('drawMap gives the bytes that WMS gives, and hands its memory back', async (t) => {
  const store = await storeOf(PHOTO);
  const bbox = boxOf(-10, -10, 80);
  const borrowed = countBorrowed();
  const map = { store, layers, srs: SRS, bbox, width: 200, height: 150, styles: ['UtmGrid'] };
  const pictures = {
    'image/png': await drawMap(map),
    'image/jpeg': await drawMap({ ...map, format: 'image/jpeg' }),
  };
  t.equal(countBorrowed(), borrowed);
  const server = await serveStore(t, await newStore(t, store));
  for (const [FORMAT, picture] of Object.entries(pictures)) {
    const answer = await server.get(
      mapUrl({ LAYERS: 'DOQ', SRS, BBOX: bbox, HEIGHT: 150, STYLES: 'UtmGrid', FORMAT }),
    );
    t.ok(answer.rawPayload.equals(picture), FORMAT);
  }
});

t.test('a bad file throws after the good ones are in, with the report', async (t) => {
  const store = scratchPath('store.db');
  const error = await importFiles({ store, layer: 'DOQ', paths: [BAD, PHOTO] }).catch((caught) => caught);
  t.match(error, { name: 'TerrawmsError', kind: 'unreadable-file', message: /^1 of 2 files .*bad.tif/ });
  t.has(error.report.files, [
    { status: 'failed' },
    { status: 'imported', source: { name: 'photo.tif', srs: SRS } },
  ]);
  t.same(await namesIn(t, store), ['photo.tif']);
});

t.test('each failure has its kind', async (t) => {
  const store = await storeOf(PHOTO);
  const output = scratchPath('a.gpkg');
  const paths = [PHOTO];
  for (const [call, options, kind, message] of [
    [importFiles, { paths, isPrivate: true }, 'invalid-option', /no option "isPrivate"/],
    [importFiles, { paths: PHOTO }, 'invalid-option', /paths is not valid/],
    [importFiles, { paths, store: undefined }, 'invalid-option', /store is missing/],
    [importFiles, { paths, date: '2020-02-30' }, 'invalid-option', /date is not valid/],
    [importFiles, { paths, srs: 'EPSG:1' }, 'invalid-option', /--srs "EPSG:1" cannot be used/],
    [importFiles, { paths, clip: '1,2' }, 'invalid-option', /a box is west/],
    [importFiles, { paths, update: true, replace: true }, 'invalid-option', /not both/],
    [importFiles, { paths, store: BAD }, 'store-unavailable', /not a terrawms store/],
    [importFiles, { paths, store: join(scratchFolder(), 'none', 'a.db') }, 'store-unavailable', /none/],
    [drawMap, { layers: ['DRG'] }, 'not-found', /no layer "DRG"/],
    [drawMap, { layers, width: 10 }, 'invalid-option', /both width and height/],
    [drawMap, { layers, bbox: [1, 1, 0, NaN] }, 'invalid-option', /bbox is not valid/],
    [drawMap, { layers, format: 'image/bmp' }, 'invalid-option', /image\/png/],
    [drawMap, { layers, srs: 'EPSG:1' }, 'invalid-option', /EPSG:1 is not known/],
    [exportLayers, { layers, output, zoom: [9, 3] }, 'invalid-option', /zoom is not valid/],
    [exportLayers, { layers, output, bbox: [0, 0, 1, 1] }, 'not-found', /no imagery/],
    [exportLayers, { layers, output: join(output, 'a.gpkg') }, 'unwritable-file', /folder does not exist/],
  ])
    await t.rejects(call({ store, ...options }), { kind, message }, String(message));
});

t.test('an import never makes a private layer public', async (t) => {
  const store = await storeOf(PHOTO, { private: true });
  await importFiles({ store, layer: 'DOQ', paths: [WIDE], private: false });
  t.has(await (await newStore(t, store)).readLayerFacts({ name: 'DOQ' }), { isPrivate: true });
});

t.test('progress rises from 0 to 1', async (t) => {
  const store = scratchPath('store.db');
  const output = scratchPath('a.pmtiles');
  for (const [call, options] of [
    [importFiles, { layer: 'DOQ', paths: [WIDE] }],
    [exportLayers, { layers, output, zoom: [17, 18] }],
  ]) {
    const fractions = [];
    await call({ store, ...options, onProgress: (fraction) => fractions.push(fraction) });
    t.same([fractions[0], fractions.at(-1)], [0, 1]);
    t.ok(
      fractions.length > 2 && fractions.every((fraction, at) => at === 0 || fraction > fractions[at - 1]),
      `${fractions}`,
    );
  }
});

t.test('an abort, or a callback that throws, ends a replacement before its swap', async (t) => {
  const store = await storeOf(PHOTO);
  const reason = new Error('Stop.');
  const replace = (more) =>
    importFiles({ store, layer: 'DOQ', paths: [WIDE], replace: true, ...more }).catch((error) => error);
  const controller = new AbortController();
  const onProgress = (fraction) => fraction > 0 && controller.abort(reason);
  t.equal(await replace({ signal: controller.signal, onProgress }), reason);
  t.equal(await replace({ signal: controller.signal }), reason, 'aborted beforehand');
  const throwing = (fraction) => {
    if (fraction > 0) throw reason;
  };
  t.equal(await replace({ onProgress: throwing }), reason);
  t.equal(await replace({ onProgress: async (fraction) => throwing(fraction) }), reason);
  t.same(await namesIn(t, store), ['photo.tif']);
});

t.test('an abort ends the wait for a host, and leaves no file behind', async (t) => {
  const host = await startHost(t);
  const address = host.put('a.tif', linkableTiff({}));
  const store = await storeOf(address, { link: true });
  const output = scratchPath('a.mbtiles');
  writeFileSync(output, 'earlier');
  for (const [call, options] of [
    [importFiles, { paths: [address] }],
    [drawMap, { layers }],
    [exportLayers, { layers, output }],
  ]) {
    const controller = new AbortController();
    const closed = [];
    host.fault = (_request, response) => {
      closed.push(once(response, 'close'));
      controller.abort();
      return true;
    };
    await t.rejects(
      call({ store, ...options, signal: controller.signal }),
      { name: 'AbortError' },
      call.name,
    );
    await Promise.all(closed);
  }
  t.same(readdirSync(dirname(output)), ['a.mbtiles']);
  t.equal(readFileSync(output, 'utf8'), 'earlier');
});

t.test('calls can run at once, on one store and into one file', async (t) => {
  const store = scratchPath('store.db');
  await Promise.all([PHOTO, WIDE, PHOTO].map((path) => importFiles({ store, layer: 'DOQ', paths: [path] })));
  t.same((await namesIn(t, store)).sort(), ['image.tif', 'photo.tif']);
  const output = scratchPath('a.mbtiles');
  const options = { store, layers, output, zoom: [14, 14] };
  const [first, second] = await Promise.all([exportLayers(options), exportLayers(options)]);
  t.same(first, second);
  t.equal(statSync(output).size, first.bytes);
});

t.test('a function that only reads makes no store', async (t) => {
  const store = scratchPath('none.db');
  await t.rejects(drawMap({ store, layers }), { kind: 'not-found' });
  t.notOk(existsSync(store));
});

function countDescriptorsOf(path) {
  const targetOf = (descriptor) => existsSync(descriptor) && readlinkSync(descriptor);
  return readdirSync('/proc/self/fd').filter((name) => targetOf(`/proc/self/fd/${name}`) === path).length;
}

t.test(
  'open files do not pile up, and the plugin leaves none',
  { skip: process.platform !== 'linux' },
  async (t) => {
    const store = await storeOf(PHOTO);
    let most = 0;
    for (let call = 0; call < 60; call++) {
      await drawMap({ store, layers, width: 8, height: 8 });
      most = Math.max(most, countDescriptorsOf(store));
    }
    t.ok(most <= 20, `${most} at most`);
    const app = Fastify().register(library.default, { store });
    t.equal((await app.inject('/tiles/DOQ.json')).statusCode, 200);
    await app.close();
    t.equal(countDescriptorsOf(store), 0);
  },
);

t.test('what one call has learnt of a host does not bind the next', async (t) => {
  const host = await startHost(t);
  const store = await storeOf(host.put('a.tif', linkableTiff({})), { link: true });
  host.fault = (_request, response) => response.writeHead(429, { 'retry-after': 86_400 }).end();
  await t.rejects(drawMap({ store, layers }), { kind: 'unreadable-file' });
  host.fault = undefined;
  t.type(await drawMap({ store, layers }), Buffer);
});
