import fc from 'fast-check';
import t from 'tap';
import { MERCATOR_HALF_WORLD_METRES as HALF } from '../../geo/crs.js';
import { findCrs } from '../../geo/crs-registry.js';
import { addLayer, newStore, serveStore } from '../support/map-server.js';
import { centroid, coloursOf } from '../support/pictures.js';

const BLANK = ['0,0,0,0'];
const WORLDS = { 'EPSG:4326': [-180, -90, 180, 90], 'EPSG:3857': [-HALF, -HALF, HALF, HALF] };
const white = () => [255, 255, 255];
/** Each pixel of the world tells where it is. */
const colourOfPlace = (longitude, latitude) => [
  128 + 100 * Math.sin((longitude * Math.PI) / 180),
  128 + latitude,
  128 + 100 * Math.cos((longitude * Math.PI) / 180),
];
const worldFrom = (west) => ({
  box: [west, -90, west + 360, 90],
  width: 400,
  height: 200,
  paint: (column, row) => colourOfPlace(west + (column + 0.5) * 0.9, 90 - (row + 0.5) * 0.9).map(Math.round),
});

const store = await newStore(t);
await addLayer(
  store,
  'state',
  { box: [300_000, 4_900_000, 700_000, 5_300_000], width: 200, paint: white },
  { srs: 'EPSG:26915' },
);
await addLayer(
  store,
  'field',
  { box: [500_000, 5_000_000, 500_200, 5_000_200], width: 200, paint: white },
  { srs: 'EPSG:26915' },
);
await addLayer(store, 'world', worldFrom(-180), { srs: 'EPSG:4326' });
await addLayer(store, 'pacific-world', worldFrom(0), { srs: 'EPSG:4326' });
await addLayer(store, 'fiji', { box: [176, -20, 184, -12], width: 160, paint: white }, { srs: 'EPSG:4326' });
await addLayer(
  store,
  'ocean',
  { box: [160, -20, 200, -12], width: 400, height: 80, paint: white },
  { srs: 'EPSG:4326' },
);
await addLayer(
  store,
  'pole',
  { box: [-1e6, -1e6, 1e6, 1e6], width: 100, paint: white },
  { srs: 'EPSG:3031' },
);
const { map } = await serveStore(t, store);

const columnsDrawn = (picture, row) =>
  Array.from({ length: picture.width }, (_, column) => column).filter(
    (column) => picture.at(column, row)[3] > 0,
  );
const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

t.test('a box far from the data is blank, and other layers still draw', async (t) => {
  for (const [SRS, BBOX] of [
    ['EPSG:4326', [-4, 44, -2, 46]],
    ['EPSG:4326', [86, 44, 88, 46]],
    ['EPSG:4326', [86, -46, 88, -44]],
    ['EPSG:32630', [3e5, 4.9e6, 7e5, 5.3e6]],
    ['EPSG:32645', [3e5, 4.9e6, 7e5, 5.3e6]],
  ]) {
    t.same(coloursOf(await map({ LAYERS: 'state', SRS, BBOX })), BLANK, `${SRS} ${BBOX}`);
    t.equal((await map({ LAYERS: 'world,state', SRS, BBOX })).at(100, 100)[3], 255);
  }
});

t.test('a UTM layer shows in a map of the world, however small it is', async (t) => {
  for (const [SRS, BBOX] of Object.entries(WORLDS)) {
    for (const [LAYERS, northing] of [
      ['state', 5_100_000],
      ['field', 5_000_100],
    ]) {
      const [column, row] = centroid(
        await map({ LAYERS, SRS, BBOX, WIDTH: 512, HEIGHT: 512 }),
        (pixel) => pixel[3],
      );
      const [x, y] = findCrs(SRS).fromLonLat(findCrs('EPSG:26915').toLonLat([500_000, northing]));
      const expected = [((x - BBOX[0]) / (2 * BBOX[2])) * 512, ((BBOX[3] - y) / (2 * BBOX[3])) * 512];
      t.ok(Math.hypot(column - expected[0], row - expected[1]) < 0.75, `${LAYERS} in ${SRS}`);
    }
  }
});

t.test('a world layer has the right colour everywhere, in any system', async (t) => {
  const views = [
    ...Object.entries(WORLDS),
    ['EPSG:4326', [100, -60, 300, 60]],
    ['EPSG:26915', [-5e5, 3e6, 1.5e6, 6e6]],
    ['EPSG:32660', [2e5, 5e6, 1.2e6, 6e6]],
    ['EPSG:3413', [-3e6, -3e6, 3e6, 3e6]],
  ];
  for (const LAYERS of ['world', 'pacific-world']) {
    for (const [SRS, BBOX] of views) {
      const picture = await map({ LAYERS, SRS, BBOX, WIDTH: 150, HEIGHT: 150 });
      let worst = 0;
      for (let index = 0; index < 150 * 150; index++) {
        const [column, row] = [index % 150, Math.floor(index / 150)];
        const point = [
          BBOX[0] + ((BBOX[2] - BBOX[0]) * (column + 0.5)) / 150,
          BBOX[3] - ((BBOX[3] - BBOX[1]) * (row + 0.5)) / 150,
        ];
        const lonLat = findCrs(SRS).toLonLat(point);
        // Beside a pole, one pixel spans many longitudes.
        const expected = Math.abs(lonLat[1]) > 88 ? [] : colourOfPlace(...lonLat);
        const actual = picture.at(column, row);
        worst = Math.max(
          worst,
          255 - actual[3],
          ...expected.map((value, channel) => Math.abs(value - actual[channel])),
        );
      }
      t.ok(worst <= 3, `${LAYERS} in ${SRS} ${BBOX}: off by ${worst.toFixed(1)}`);
    }
  }
});

t.test('northings 40,000 km too high give no ghost', async (t) => {
  for (const SRS of ['EPSG:26915', 'EPSG:26914']) {
    for (const turns of [1, -1, 2]) {
      const BBOX = [0, 4.5e6 + turns * 4e7, 1.5e6, 5.5e6 + turns * 4e7];
      t.same(coloursOf(await map({ LAYERS: 'state,world', SRS, BBOX })), BLANK);
    }
  }
});

t.test('imagery across 180 degrees shows at both edges, with nothing between', async (t) => {
  for (const [LAYERS, degrees] of [
    ['fiji', 4],
    ['ocean', 20],
  ]) {
    for (const [SRS, BBOX] of Object.entries(WORLDS)) {
      const picture = await map({ LAYERS, SRS, BBOX, WIDTH: 360, HEIGHT: 360 });
      t.same(
        columnsDrawn(picture, SRS === 'EPSG:4326' ? 212 : 196),
        [...range(0, degrees), ...range(360 - degrees, 360)],
        `${LAYERS} in ${SRS}`,
      );
    }
    for (const BBOX of [
      [178, -18, 182, -14],
      [-182, -18, -178, -14],
    ]) {
      t.same(
        coloursOf(await map({ LAYERS, SRS: 'EPSG:4326', BBOX })),
        ['255,255,255,255'],
        'and is whole in a box across it',
      );
    }
  }
});

t.test('the world repeats as far as 540 degrees, and ends at the poles', async (t) => {
  const picture = await map({
    LAYERS: 'world',
    SRS: 'EPSG:4326',
    BBOX: [-900, -180, 900, 180],
    WIDTH: 500,
    HEIGHT: 100,
  });
  t.same(columnsDrawn(picture, 50), range(100, 400));
  t.same(
    [24, 25, 74, 75].map((row) => picture.at(250, row)[3]),
    [0, 255, 255, 0],
  );
});

t.test('an image around a pole has no hole and no seam', async (t) => {
  t.same(coloursOf(await map({ LAYERS: 'pole', SRS: 'EPSG:3031', BBOX: [-9e5, -9e5, 9e5, 9e5] })), [
    '255,255,255,255',
  ]);
  t.same(coloursOf(await map({ LAYERS: 'pole', SRS: 'EPSG:4326', BBOX: [-180, -90, 180, -82] })), [
    '255,255,255,255',
  ]);
});

t.test('any box gives a picture of the size asked for', async (t) => {
  const magnitude = fc.double({ min: -12, max: 12, noNaN: true }).map((power) => 10 ** power);
  const coordinate = fc.oneof(
    fc.constantFrom(0, 90, -90, 180, 500_000, 5_000_000),
    magnitude,
    magnitude.map((value) => -value),
  );
  const side = fc.constantFrom(1, 2, 33, 120);
  const code = fc.constantFrom(
    'EPSG:4326',
    'EPSG:3857',
    'EPSG:26915',
    'EPSG:32760',
    'EPSG:3031',
    'EPSG:5070',
    'EPSG:4267',
  );
  const property = fc.asyncProperty(
    code,
    coordinate,
    coordinate,
    magnitude,
    magnitude,
    side,
    side,
    async (SRS, x, y, wide, high, WIDTH, HEIGHT) => {
      fc.pre(x + wide > x && y + high > y);
      const picture = await map({
        LAYERS: 'world,state,field,fiji,pole',
        SRS,
        BBOX: [x, y, x + wide, y + high],
        WIDTH,
        HEIGHT,
      });
      return picture.width === WIDTH && picture.height === HEIGHT;
    },
  );
  await t.resolves(fc.assert(property, { seed: 17, numRuns: 300 }));
});
