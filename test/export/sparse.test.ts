import t from 'tap';
import { findExportedFiles, withCoveredGround } from '../../export/exported-files.js';
import { tileView } from '../../export/level.js';
import { planCog, planWebTiles } from '../../export/plan-export.js';
import { inRows } from '../../export/tile-order.js';
import { tileCountOf } from '../../export/write-archive.js';
import { findCrs } from '../../geo/crs-registry.js';
import { choosePlan, kindOf } from '../../operations/export/choose-plan.js';
import { isEmpty } from '../../raster/bitmap.js';
import { PNG } from '../../render/formats.js';
import { Renderer } from '../../render/renderer.js';
import { addLayer, boxAbout, newStore, removeFile } from '../support/map-server.js';

const SIDE = 2400;
/** Left, top and side. Their edges are those of stored tiles, where a spread pixel is nearest to being lost. */
const ISLANDS = [
  [0, 0, 1],
  [1000, 600, 200],
  [1799, 1799, 1],
  [400, 2000, 9],
  [SIDE - 3, SIDE - 3, 3],
];
const LAND = [200, 90, 30, 255];
const SEA = [0, 0, 0, 0];

function islands(column, row) {
  for (const [left, top, side] of ISLANDS)
    if (column >= left && column < left + side && row >= top && row < top + side) return LAND;
  return SEA;
}

const store = await newStore(t);
const renderer = new Renderer(store, 2 ** 26);

/** Each as "level/column,row". */
async function tilesWithPixels({ levels }, layers) {
  const found = [];
  for (const level of levels) {
    for (const index of inRows(level, level.ranges)) {
      const query = { view: tileView(level, index), layers, format: PNG, transparent: true, tiled: true };
      const hasPixels = await renderer.draw(query, async (canvas) => !isEmpty(canvas.toBitmap()));
      if (hasPixels) found.push(`${level.number}/${index}`);
    }
  }
  return found;
}

const PLACES = [
  ['Utm', 'EPSG:26915', boxAbout('EPSG:26915', [-95.5, 47], 2400), ['EPSG:26915', 'EPSG:4326', 'EPSG:5070']],
  ['Dateline', 'EPSG:32760', boxAbout('EPSG:32760', [180, -17], 24_000), ['EPSG:4326', 'EPSG:32701']],
  ['Arctic', 'EPSG:4326', [170, 59, 190, 79], ['EPSG:3413']],
];

for (const [name, srs, box] of PLACES)
  await addLayer(store, name, { box, width: SIDE, height: SIDE, paint: islands }, { srs });

for (const [name, , , cogSystems] of PLACES) {
  for (const [code, plan] of [['EPSG:3857', planWebTiles], ...cogSystems.map((code) => [code, planCog])]) {
    t.test(`${name} in ${code}: passing over empty ground loses no tile`, async (t) => {
      const layers = [await store.readLayer({ name })];
      const files = await findExportedFiles(store, layers, undefined);
      const crs = findCrs(code);
      const whole = plan(files, layers, { crs });
      const sparse = plan(await withCoveredGround(store, files, crs), layers, { crs });
      const expected = await tilesWithPixels(whole, layers);
      t.ok(expected.length >= whole.levels.length / 2, 'the islands show');
      t.same(await tilesWithPixels(sparse, layers), expected);
      t.ok(tileCountOf(sparse) < 0.7 * tileCountOf(whole), `${tileCountOf(sparse)} of ${tileCountOf(whole)}`);
    });
  }
}

t.test('a box gets every tile that it touches, even if the pixels of one lie outside it', async (t) => {
  const layers = [await store.readLayer({ name: 'Utm' })];
  // About 400 m from the nearest island, and zoom 13 has tiles of 3 km.
  const options = { output: 'a.mbtiles', bbox: [-95.4901, 47.0049, -95.49, 47.005], zoom: [10, 17] };
  const sparse = await choosePlan(store, layers, kindOf(options), options);
  const withGrid = await choosePlan(store, layers, kindOf(options), { ...options, styles: ['UtmGrid'] });
  t.same(await tilesWithPixels(sparse, layers), await tilesWithPixels(withGrid, layers));
  t.equal(withGrid.levels.at(-1).number, 17, 'a grid is drawn on empty ground too');
  t.ok(sparse.levels.at(-1).number < 17);
});

t.test('the survey of many files is bounded', async (t) => {
  const layers = [await store.readLayer({ name: 'Utm' })];
  const [file] = await findExportedFiles(store, layers, undefined);
  const surveyed = await withCoveredGround(store, new Array(5000).fill(file), findCrs('EPSG:3857'));
  t.ok(surveyed.flatMap(({ coveredGround }) => coveredGround ?? []).length <= 4096);
});

t.test('a file that goes during the survey is not taken for empty ground', async (t) => {
  const [, srs, box] = PLACES[0];
  await addLayer(store, 'Going', { name: 'going', box, width: SIDE, height: SIDE, paint: islands }, { srs });
  const files = await findExportedFiles(store, [await store.readLayer({ name: 'Going' })], undefined);
  await removeFile(store, 'Going', files[0].source.name);
  await store.sweep();
  const [{ coveredGround }] = await withCoveredGround(store, files, findCrs(srs));
  t.equal(coveredGround, undefined);
});
