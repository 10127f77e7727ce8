import t from 'tap';
import { findCrs } from '../../geo/crs-registry.js';
import { addLayer, boxAbout, newStore, serveStore } from '../support/map-server.js';
import { centroid, coloursOf, difference, painted, waves } from '../support/pictures.js';

const SRS = 'EPSG:26915';
const [X, Y] = [500_000, 5_000_000];
const at = (west, south, width, height = width) => [
  X + west,
  Y + south,
  X + west + width,
  Y + south + height,
];
const noise = (column, row) => [(column * 73 + row * 19) % 256, (column * row) % 256, (column ^ row) % 256];
const checks = (column, row) => ((column + row) % 2 ? [255, 255, 255] : [0, 0, 0]);
const grey = () => [120, 120, 120];
const GREY = ['120,120,120,255'];

const store = await newStore(t);
const layer = (name, rasters, options) => addLayer(store, name, rasters, { srs: SRS, ...options });
await layer('noise', { box: at(37, 11, 333, 257), width: 333, height: 257, paint: noise });
await layer('checks', { box: at(0, 0, 800), width: 800, paint: checks });
await layer(
  'world-checks',
  { box: [-180, -90, 180, 90], width: 2880, height: 1440, paint: checks },
  { srs: 'EPSG:4326' },
);
await layer('tile', { box: at(0, 0, 200), width: 200, paint: grey });
await layer('waves', { box: at(0, 0, 4000), width: 1000, paint: waves });
const marker = (column, row) =>
  Math.hypot(column + 0.5 - 333.5, row + 0.5 - 401.5) < 150 ? [255, 255, 255] : [0, 0, 0];
await layer('marker', { box: at(13, 7, 701, 903), width: 701, height: 903, paint: marker });
await layer(
  'abutting',
  [0, 1].map((side) => ({
    box: at(0.3 + side * 1300, 0.4, 1300, 2600),
    width: 100,
    height: 200,
    paint: grey,
  })),
);
await layer(
  'two-zones',
  [-96.02, -96].map((west) => ({
    box: [west, 45, west + 0.02, 45.04],
    width: 100,
    height: 200,
    paint: grey,
  })),
  { srs: 'EPSG:4326' },
);
await layer('two-scales', [
  { box: at(0, 0, 1304, 2600), width: 163, height: 325, paint: grey },
  { box: at(1304, 0, 1300, 2600), width: 50, height: 100, paint: grey },
]);
const { map, service } = await serveStore(t, store, { cacheMb: 0 });

t.test('a lossless source on the grid comes back identical', async (t) => {
  for (const INTERPOLATIONS of ['bilinear', 'nearest', 'bicubic']) {
    const picture = await map({
      LAYERS: 'noise',
      SRS,
      BBOX: at(37, 11, 333, 257),
      WIDTH: 333,
      HEIGHT: 257,
      INTERPOLATIONS,
    });
    t.equal(difference(picture, painted(333, 257, noise)).max, 0, INTERPOLATIONS);
  }
});

t.test('at 16 times, offset by 0.3 px, cell edges are in place', async (t) => {
  const picture = await map({ LAYERS: 'checks', SRS, BBOX: at(195.3, 195, 10), WIDTH: 160, HEIGHT: 160 });
  const isLight = (column) => picture.at(column, 8)[0] >= 128;
  const edges = Array.from({ length: 159 }, (_, column) => column + 1).filter(
    (column) => isLight(column) !== isLight(column - 1),
  );
  t.same(
    edges,
    Array.from({ length: 10 }, (_, cell) => Math.round((cell + 0.7) * 16)),
  );
});

t.test('a marker in an odd-sized source stays in place at every level', async (t) => {
  for (const metres of [1, 2, 4, 8, 16, 32, 64]) {
    const side = Math.ceil(1100 / metres);
    const picture = await map({
      LAYERS: 'marker',
      SRS,
      BBOX: at(-50, -50, side * metres),
      WIDTH: side,
      HEIGHT: side,
    });
    const [column, row] = centroid(picture, ([red]) => red);
    const error = Math.hypot(
      column - (50 + 13 + 333.5) / metres,
      row - (side - (50 + 7 + 903 - 401.5) / metres),
    );
    t.ok(error < 0.1, `${error.toFixed(3)} px at ${metres} m`);
  }
});

t.test('abutting files show no seam', async (t) => {
  const joint = (east) => findCrs(SRS).toLonLat([X + east, Y + 1300]);
  const joints = { abutting: joint(1300.3), 'two-scales': joint(1304), 'two-zones': [-96, 45.02] };
  for (const [LAYERS, lonLat] of Object.entries(joints)) {
    for (const code of [SRS, 'EPSG:26914', 'EPSG:4326', 'EPSG:3857']) {
      for (const [metres, side] of [
        [30, 201],
        [700, 200],
        [2000, 151],
        [2000, 31],
        [2000, 6],
      ]) {
        const picture = await map({
          LAYERS,
          SRS: code,
          BBOX: boxAbout(code, lonLat, metres),
          WIDTH: side,
          HEIGHT: side,
        });
        t.same(coloursOf(picture), GREY, `${LAYERS}, ${code}, ${metres} m in ${side} px`);
      }
    }
  }
});

t.test('a picture cut into two files is the picture, but for rounding at the cut', async (t) => {
  const part = (first, width) => ({
    box: at(first * 3, 0, width * 3, 300),
    width,
    height: 100,
    paint: (column, row) => waves(column + first, row),
  });
  await layer('whole', part(0, 200));
  await layer('halves', [part(0, 101), part(101, 99)]);
  const { map } = await serveStore(t, store);
  for (const WIDTH of [600, 150, 40]) {
    const [whole, halves] = await Promise.all(
      ['whole', 'halves'].map((LAYERS) =>
        map({ LAYERS, SRS, BBOX: at(0, 0, 600, 300), WIDTH, HEIGHT: WIDTH / 2 }),
      ),
    );
    // The waves change by up to 11 a pixel, and each file's last half pixel is flat.
    t.ok(difference(whole, halves).max <= 6, `${WIDTH} px`);
  }
});

t.test('a box that is exactly one tile is opaque to its edges', async (t) => {
  for (const nudge of [0, 1e-9, -1e-9]) {
    for (const side of [200, 256, 777, 64]) {
      t.same(
        coloursOf(await map({ LAYERS: 'tile', SRS, BBOX: at(nudge, nudge, 200), WIDTH: side, HEIGHT: side })),
        GREY,
      );
    }
  }
});

t.test('four quadrants match the whole', async (t) => {
  for (const code of [SRS, 'EPSG:4326', 'EPSG:3857', 'EPSG:26916']) {
    const [west, south, east, north] = boxAbout(code, findCrs(SRS).toLonLat([X + 2000, Y + 2000]), 2500);
    const whole = await map({
      LAYERS: 'waves',
      SRS: code,
      BBOX: [west, south, east, north],
      WIDTH: 400,
      HEIGHT: 400,
    });
    const [x, y] = [
      [west, (west + east) / 2, east],
      [north, (south + north) / 2, south],
    ];
    for (const [column, row] of [
      [0, 0],
      [1, 0],
      [0, 1],
      [1, 1],
    ]) {
      const quadrant = await map({
        LAYERS: 'waves',
        SRS: code,
        BBOX: [x[column], y[row + 1], x[column + 1], y[row]],
      });
      const expected = painted(200, 200, (c, r) => whole.at(c + 200 * column, r + 200 * row));
      t.ok(difference(quadrant, expected).max <= 2, `${code} ${column},${row}`);
    }
  }
});

t.test('a box of another aspect is stretched to fill', async (t) => {
  const picture = await map({ LAYERS: 'marker', SRS, BBOX: at(13, 7, 701, 903), WIDTH: 600, HEIGHT: 100 });
  const [column, row] = centroid(picture, ([red]) => red);
  t.ok(Math.hypot(column - (333.5 / 701) * 600, row - (401.5 / 903) * 100) < 0.1);
  t.same(
    coloursOf(picture).filter((colour) => !colour.endsWith(',255')),
    [],
  );
});

t.test('a box 1 m by 100 km reads few tiles', async (t) => {
  const before = service.renderer.cache.counts.misses;
  const picture = await map({
    LAYERS: 'waves',
    SRS,
    BBOX: at(2000, -48_000, 1, 100_000),
    WIDTH: 256,
    HEIGHT: 256,
  });
  t.equal(picture.at(128, 128)[3], 255);
  t.ok(service.renderer.cache.counts.misses - before <= 4);
});

t.test('a one-pixel checkerboard zoomed out is an even grey', async (t) => {
  for (const side of [400, 333, 200, 77, 10]) {
    t.same(coloursOf(await map({ LAYERS: 'checks', SRS, BBOX: at(0, 0, 800), WIDTH: side, HEIGHT: side })), [
      '128,128,128,255',
    ]);
  }
  const world = await map({
    LAYERS: 'world-checks',
    SRS: 'EPSG:4326',
    BBOX: [-180, -90, 180, 90],
    WIDTH: 250,
    HEIGHT: 125,
  });
  t.same(coloursOf(world), ['128,128,128,255'], 'in a map of the world too');
});

t.test('a print-size map is the same as its parts', async (t) => {
  const large = await map({ LAYERS: 'waves', SRS, BBOX: at(0, 0, 4000, 3000), WIDTH: 2000, HEIGHT: 1500 });
  const part = await map({ LAYERS: 'waves', SRS, BBOX: at(3000, 0, 1000), WIDTH: 500, HEIGHT: 500 });
  t.equal(
    difference(
      part,
      painted(500, 500, (column, row) => large.at(column + 1500, row + 1000)),
    ).max,
    0,
  );
});
