import fc from 'fast-check';
import { fullNameOf } from '../../gazetteer/place-store.js';
import { PLACE_TYPES } from '../../gazetteer/place-types.js';
import { userPlace } from '../../gazetteer/read/user-place.js';
import { placesOf } from '../../gazetteer/sql/sql-place-store.js';
import { newStore } from './map-server.js';

const place = (name, state, country, kind, population, lonLat) =>
  userPlace({ name, state, country, kind, population, lonLat });

export const PLACES = [
  place('Paris', 'Texas', 'USA', 'City', 25_171, [-95.5555, 33.6609]),
  place('Paris', 'Île-de-France', 'France', 'City', 2_138_551, [2.3488, 48.8534]),
  place('Paris', 'TN', 'US', 'City', 10_156, [-88.3267, 36.302]),
  place('Paris', 'Idaho', 'United States', 'Summit', null, [-111.5, 42.2]),
  place('Parisville', 'Michigan', 'US', 'City', 9_000_000, [-82.96, 43.72]),
  place('Zürich', 'Zürich', 'Schweiz', 'City', 341_730, [8.55, 47.3667]),
  place('Łódź', '', 'PL', 'City', 768_755, [19.4667, 51.75]),
  place('St. Paul', 'MN', '', 'City', 285_068, [-93.0933, 44.9444]),
  place("O'Fallon", 'Missouri', 'US', 'City', 79_329, [-90.6998, 38.8106]),
  place('Woods, Lake of the', 'Minnesota', 'US', 'Lake', null, [-94.85, 49.05]),
  place('Athens', 'Georgia', 'US', 'City', 116_714, [-83.3779, 33.961]),
  place('Moab', 'Utah', 'US', 'City', 5046, [-109.5498, 38.5733]),
  place('Batumi', '', 'Georgia', 'City', 121_806, [41.6359, 41.6416]),
  place('東京', '', 'JPN', 'City', 8_336_599, [139.6917, 35.6895]),
];

const SEARCHES = {
  'PARIS, tx': ['Paris, Texas, United States'],
  'Paris, Tennessee': ['Paris, Tennessee, United States'],
  'Paris, Tenn., U.S.A.': ['Paris, Tennessee, United States'],
  'Paris TX': ['Paris, Texas, United States'],
  'paris, fr': ['Paris, Île-de-France, France'],
  'Paris,,FRA': ['Paris, Île-de-France, France'],
  'Paris, ile de france': ['Paris, Île-de-France, France'],
  'Paris, Texas, France': [],
  ', Idaho': ['Paris, Idaho, United States'],
  ',,Poland': ['Łódź, Poland'],
  'ID, USA': ['Paris, Idaho, United States'],
  'Ba, Georgia': ['Batumi, Georgia'],
  'MO, USA': ["O'Fallon, Missouri, United States"],
  'Idaho, USA': ['Paris, Idaho, United States'],
  'zuri, Switzerland': ['Zürich, Zürich, Switzerland'],
  'Zu\u0308rich': ['Zürich, Zürich, Switzerland'],
  lodz: ['Łódź, Poland'],
  'Saint Paul, Minnesota, United States': ['St. Paul, MN'],
  ofallon: ["O'Fallon, Missouri, United States"],
  'Woods, Lake of the': ['Woods, Lake of the, Minnesota, United States'],
  'Woods, Lake of the, MN': ['Woods, Lake of the, Minnesota, United States'],
  ', Georgia': ['Batumi, Georgia', 'Athens, Georgia, United States'],
  東: ['東京, Japan'],
  '%': [],
  "x'; DROP TABLE place; --\0": [],
};

/** By the angle between unit vectors, which shares nothing with the store's own arithmetic. */
function radiansBetween(a, b) {
  const [u, v] = [a, b].map((lonLat) => {
    const [lon, lat] = lonLat.map((degrees) => (degrees * Math.PI) / 180);
    return [Math.cos(lat) * Math.cos(lon), Math.cos(lat) * Math.sin(lon), Math.sin(lat)];
  });
  return 2 * Math.asin(Math.hypot(...u.map((value, axis) => value - v[axis])) / 2);
}

function samplePoints(seed, count, [west, south, east, north]) {
  const degrees = (min, max) => fc.integer({ min: min * 1e6, max: max * 1e6 }).map((micro) => micro / 1e6);
  return fc.sample(fc.noBias(fc.tuple(degrees(west, east), degrees(south, north))), { seed, numRuns: count });
}

/** Clumps, with oceans between them: inland, on both sides of 180 degrees, and by a pole. */
const SCATTERED = [
  [-100, 30, -90, 45],
  [177, -20, 180, -15],
  [-180, -18, -178, -16],
  [-180, 80, 180, 88],
]
  .flatMap((box, seed) => samplePoints(seed, 300, box))
  .map((lonLat, index) =>
    place(`Place ${index}`, '', '', index % 3 ? 'town' : 'lake', index % 3 ? index ** 2 : null, lonLat),
  );

/** What both stores must do. `newLocation` gives an empty store's path or URL. */
export function testPlaceStore(t, newLocation) {
  const filled = async (t, list) => {
    const places = placesOf(await newStore(t, newLocation()));
    await places.write((writer) => writer.add(list));
    return places;
  };

  t.test('search', async (t) => {
    const places = await filled(t, PLACES);
    const search = async (text, limit = 10) => (await places.search(text, limit)).map(fullNameOf);
    for (const [text, expected] of Object.entries(SEARCHES))
      t.same(await search(text), expected, JSON.stringify(text));
    const states = async (text, limit) => (await places.search(text, limit)).map(({ state }) => state);
    t.same(
      await states('Paris', 9),
      ['Île-de-France', 'Texas', 'Tennessee', 'Idaho', 'Michigan'],
      'whole names first',
    );
    t.same(await states('Pa', 3), ['Michigan', 'Île-de-France', 'Texas'], 'beginnings by size');
    t.same(await places.search('Paris', 0), []);
    t.strictSame(await places.search('Batumi', 1), [
      {
        name: 'Batumi',
        state: '',
        country: 'Georgia',
        kind: 'City',
        type: 'town',
        population: 121_806,
        lonLat: [41.6359, 41.6416],
      },
    ]);
  });

  t.test('a town in two gazetteers is found once, but two lakes of one name are two', async (t) => {
    const lake = (originId, longitude) => ({
      ...place('Ely', '', '', 'Lake', null, [longitude, 47]),
      origin: 'gnis',
      originId,
    });
    const places = await filled(t, [
      { ...place('Ely', '', '', 'town', null, [-91.867, 47.903]), origin: 'gnis' },
      { ...place('Ely', '', '', 'town', 3460, [-91.86, 47.9]), origin: 'geonames' },
      lake('1', -92),
      lake('2', -92.01),
    ]);
    t.match(await places.search('ely', 9), { length: 3, 0: { population: 3460 }, 1: { type: 'lake' } });
  });

  t.test('nearest town, against measuring them all', async (t) => {
    const places = await filled(t, SCATTERED);
    const towns = SCATTERED.filter(({ type }) => type === 'town');
    const points = [
      ...samplePoints(7, 60, [-180, -90, 180, 90]),
      ...samplePoints(8, 20, [-100, 30, -90, 45]),
      ...[
        [0, 90],
        [77, -90],
        [180, -17],
        [-180, -19.5],
        [-179.9, -15],
        [179.99, 85],
      ],
    ];
    const nearestTo = (point) =>
      towns.reduce((a, b) => (radiansBetween(point, a.lonLat) <= radiansBetween(point, b.lonLat) ? a : b));
    const found = await Promise.all(points.map(async (point) => (await places.findNearest(point)).name));
    t.same(
      found,
      points.map((point) => nearestTo(point).name),
    );
  });

  t.test('nearest, with no towns, or with many places on one spot', async (t) => {
    t.equal(await (await filled(t, [])).findNearest([0, 0]), undefined);
    const stack = Array.from({ length: 50 }, (_, index) =>
      place(`Well ${index}`, '', '', 'well', null, [10, 10]),
    );
    const places = await filled(t, [...stack, place('Tarn', '', '', 'lake', null, [10.001, 10])]);
    t.equal((await places.findNearest([11, 10])).name, 'Tarn');
    t.match((await places.findNearest([9, 10])).name, /^Well/);
  });

  t.test('rectangles', async (t) => {
    const places = await filled(t, SCATTERED);
    const [x, y] = SCATTERED[1].lonLat;
    for (const [minX, minY, maxX, maxY] of [
      [-97, 33, -92, 40],
      [179, -19, 181, -16],
      [-180, -90, 180, 90],
      [x, y, x, y],
      [x + 1e-9, y - 0.01, x + 0.01, y + 0.01],
    ]) {
      for (const types of [['town'], ['lake', 'river'], PLACE_TYPES, []]) {
        const box = { minX, minY, maxX, maxY };
        const isInside = ([lon, lat]) =>
          [lon, lon + 360].some((turn) => turn >= minX && turn <= maxX) && lat >= minY && lat <= maxY;
        const inside = SCATTERED.filter(({ type, lonLat }) => types.includes(type) && isInside(lonLat));
        const names = (list) => list.map(({ name }) => name);
        t.equal(await places.countInBox(box, types), inside.length);
        t.same(names(await places.findInBox(box, types, 2000)).sort(), names(inside).sort());
      }
    }
    const largest = await places.findInBox({ minX: -101, minY: 29, maxX: -89, maxY: 46 }, PLACE_TYPES, 3);
    t.same(
      largest.map(({ name }) => name),
      ['Place 299', 'Place 298', 'Place 296'],
    );
  });

  t.test('writing', async (t) => {
    const places = await filled(t, SCATTERED);
    const add = (list) => places.write((writer) => writer.add(list));
    t.equal(await add([...SCATTERED, PLACES[0], PLACES[0]]), 1, 'a rerun adds only what is new');
    t.equal(await add([{ ...PLACES[0], name: 'Moved', type: 'lake', lonLat: [50, 50] }]), 0);
    t.match(
      await places.findInBox({ minX: 49, minY: 49, maxX: 51, maxY: 51 }, ['lake'], 9),
      [{ name: 'Moved' }],
      'an update moves it',
    );
    t.same(await places.search('Paris', 9), []);
    const failing = places.write(async (writer) => {
      await writer.clear();
      await writer.add(PLACES);
      throw new Error('interrupted');
    });
    await t.rejects(failing, /interrupted/);
    const count = () => places.countInBox({ minX: -180, minY: -90, maxX: 180, maxY: 90 }, PLACE_TYPES);
    t.equal(await count(), SCATTERED.length + 1, 'a failure changes nothing');
    await places.write((writer) => writer.clear());
    t.equal(await count(), 0);
  });
}
