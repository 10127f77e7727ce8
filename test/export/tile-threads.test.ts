import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import t from 'tap';
import { TileThreads } from '../../export/tile-threads.js';
import { WEB_MERCATOR } from '../../geo/crs.js';
import { addFiles, newStore } from '../support/map-server.js';
import { writeGeoTiff } from '../support/sources.js';

const tilePixels = 2048;
const view = { crs: WEB_MERCATOR, box: { minX: 0, minY: 0, maxX: 9, maxY: 9 }, width: 9, height: 9 };
const tiles = Array.from({ length: 12 }, () => ({ level: { view, tilePixels }, index: [0, 0] }));

async function threadsFor(t, layerNames) {
  const store = await newStore(t);
  await addFiles(store, 'photo', [writeGeoTiff()]);
  const recipe = { layerNames, gridNames: [], crsCode: 'EPSG:3857', tilePixels, encoding: 'png' };
  return new TileThreads({ ...recipe, storeLocation: store.name }, t.fail);
}

t.test('an export on 64 cores starts 8 threads, and so 8 connections', async (t) => {
  os.availableParallelism = () => 64;
  syncBuiltinESMExports();
  let started = 0;
  process.on('worker', () => started++);
  const threads = await threadsFor(t, ['photo']);
  let drawn = 0;
  for await (const batch of threads.draw(tiles)) drawn += batch.length;
  await threads.close();
  t.same({ drawn, started }, { drawn: 12, started: 8 });
});

t.test('a layer that has gone since the export was planned ends it', async (t) => {
  const threads = await threadsFor(t, ['photo', 'gone']);
  await t.rejects(threads.draw(tiles).next(), { kind: 'not-found', message: /no layer "gone"/ });
  await threads.close();
});
