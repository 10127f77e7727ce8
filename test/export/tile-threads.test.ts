import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import t from 'tap';
import { TileThreads } from '../../export/tile-threads.js';
import { WEB_MERCATOR } from '../../geo/crs.js';
import { scratchPath } from '../support/scratch.js';

t.test('an export on 64 cores starts 8 threads, and so 8 connections', async (t) => {
  os.availableParallelism = () => 64;
  syncBuiltinESMExports();
  let started = 0;
  process.on('worker', () => started++);
  const tilePixels = 2048;
  const recipe = { layerNames: [], gridNames: [], crsCode: 'EPSG:3857', tilePixels, encoding: 'png' };
  const threads = new TileThreads({ ...recipe, storeLocation: scratchPath('empty.db') }, t.fail);
  const view = { crs: WEB_MERCATOR, box: { minX: 0, minY: 0, maxX: 9, maxY: 9 }, width: 9, height: 9 };
  const tiles = Array.from({ length: 12 }, () => ({ level: { view, tilePixels }, index: [0, 0] }));
  let drawn = 0;
  for await (const batch of threads.draw(tiles)) drawn += batch.length;
  await threads.close();
  t.same({ drawn, started }, { drawn: 12, started: 8 });
});
