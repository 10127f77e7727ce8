import t from 'tap';
import { startServer, terrawms } from '../../support/cli.js';
import { mapUrl } from '../../support/map-server.js';
import { decode } from '../../support/pictures.js';
import { scratchPath } from '../../support/scratch.js';
import { reference } from '../support/environment.js';
import {
  asVrt,
  MAX_SHIFT_PIXELS,
  NAIP,
  naipAsRgb,
  naipView,
  viewAround,
  warped,
} from '../support/imagery.js';
import { startPostgres } from '../support/postgres.js';
import { measureShift } from '../support/shift.js';

const SHEETS = ['drgncimq1942.tif', 'drgncimq1926.tif'].map((name) => reference('data/imagery/drg', name));

const LAYERS = [
  {
    name: 'DRG',
    sources: SHEETS.map((sheet) => asVrt(sheet, ['-expand', 'rgb', '-a_srs', 'EPSG:26915'])),
    systems: ['EPSG:26915', 'EPSG:4326', 'EPSG:3857', 'EPSG:26914'],
    // Over-zoomed, near the sheet's own pixel, and from the pyramid across the join of the sheets.
    viewsIn: (srs) => [
      ['17 m', viewAround([-92.95, 47.43], srs, 17)],
      ['55 m', viewAround([-92.95, 47.43], srs, 55)],
      ['210 m', viewAround([-94, 47.5], srs, 210)],
    ],
  },
  {
    name: 'DOQ',
    sources: [naipAsRgb()],
    systems: ['EPSG:26914', 'EPSG:4326', 'EPSG:3857', 'EPSG:26915'],
    viewsIn: (srs) => [1.7, 5.5, 19].map((metres) => [`${metres} m`, naipView(srs, metres)]),
  },
];

t.test('the estimator finds a deliberate shift', async (t) => {
  for (const { sources, systems, viewsIn } of LAYERS) {
    const [, [, view]] = viewsIn(systems[0]);
    const [west, south, east, north] = view.box;
    const truth = await warped(sources, view);
    for (const [x, y] of [
      [0.3, 0],
      [-0.1, 0.25],
      [1.2, -0.7],
    ]) {
      const [eastward, northward] = [(-x * (east - west)) / view.width, (y * (north - south)) / view.height];
      const box = [west + eastward, south + northward, east + eastward, north + northward];
      const found = measureShift(await warped(sources, { ...view, box }), truth);
      t.ok(
        Math.hypot(found.x - x, found.y - y) < 0.03,
        `${x}, ${y}: ${found.x.toFixed(3)}, ${found.y.toFixed(3)}`,
      );
    }
  }
});

/** The lanczos of gdalwarp 3.6 lies 0.65 px from its own bilinear in a slight reduction, so its cubic stands in. */
const GDAL_METHODS = { bilinear: 'bilinear', lanczos: 'cubic' };

const cases = [];
for (const { name, sources, systems, viewsIn } of LAYERS) {
  for (const [scale, view] of systems.flatMap(viewsIn)) {
    for (const [method, gdalMethod] of Object.entries(GDAL_METHODS))
      cases.push({ name, scale, view, method, truth: await warped(sources, view, gdalMethod) });
  }
}

const stores = {
  SQLite: async () => scratchPath('store.db'),
  PostGIS: async () => (await startPostgres()).newStoreUrl(),
};

for (const [storeName, newStore] of Object.entries(stores)) {
  t.test(`from ${storeName}, the map is where gdalwarp puts it`, async (t) => {
    const store = ['--store', await newStore()];
    await terrawms([
      'import',
      ...SHEETS,
      '--layer',
      'DRG',
      '--srs',
      'EPSG:26915',
      '--collar',
      'none',
      ...store,
    ]);
    await terrawms(['import', NAIP, '--layer', 'DOQ', ...store]);
    const { url } = await startServer(t, ['serve', ...store]);
    for (const { name, scale, view, method, truth } of cases) {
      const { srs, box, width, height } = view;
      const request = {
        LAYERS: name,
        SRS: srs,
        BBOX: box,
        WIDTH: width,
        HEIGHT: height,
        TRANSPARENT: 'TRUE',
        INTERPOLATIONS: method,
      };
      const served = await decode(await (await fetch(url + mapUrl(request))).arrayBuffer());
      const { shift, worstShift, residual } = measureShift(served, truth);
      const figures = `${shift.toFixed(3)} px, ${worstShift.toFixed(3)} px in the worst quarter`;
      t.ok(worstShift < MAX_SHIFT_PIXELS, `${name} in ${srs} at ${scale}, by ${method}: ${figures}`);
      t.ok(residual < 3, `and its brightness differs by ${residual.toFixed(2)} of 255`);
    }
  });
}
