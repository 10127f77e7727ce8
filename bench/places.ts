// Generates a large gazetteer, and times queries on it.
import { seededRandom } from '../demo/noise.js';
import type { NewPlace, PlaceStore } from '../gazetteer/place-store.js';
import { PLACE_TYPES, type PlaceType } from '../gazetteer/place-types.js';
import { placesOf } from '../gazetteer/sql/sql-place-store.js';
import type { Box, Point } from '../geo/box.js';
import { longitudeNear } from '../geo/crs.js';
import { openStore } from '../tilestore/open-store.js';
import { percentile } from './load.js';

const RUNS = 300;
const WARM_UP_RUNS = 20;
const LIMIT = 10;

const SYLLABLES =
  'sa ma be ca la ro an ne to wi mi ha po ri el da gre sto ver ton ville wood ford dale'.split(' ');
/** One place in twenty has one of these names. */
const COMMON_NAMES = ['Mill Creek', 'Mud Lake', 'First Baptist Church', 'Midway', 'San Antonio'];
const COMMON_TYPES: readonly PlaceType[] = [
  'town',
  'town',
  'town',
  'river',
  'lake',
  'church',
  'mountain',
  'school',
];
const STATES = 'MN TX CA NY IA WI ND VA GA CO WA OR FL OH PA MI AZ NM UT MT'.split(' ');
/** Most places are in the first, as with GNIS. The last lies across 180 degrees. */
const LANDS: readonly { country: string; share: number; box: Box }[] = [
  { country: 'US', share: 0.7, box: { minX: -124, minY: 26, maxX: -68, maxY: 49 } },
  { country: 'DE', share: 0.15, box: { minX: -9, minY: 37, maxX: 40, maxY: 70 } },
  { country: 'BR', share: 0.07, box: { minX: -75, minY: -50, maxX: -40, maxY: 5 } },
  { country: 'AU', share: 0.06, box: { minX: 115, minY: -38, maxX: 153, maxY: -12 } },
  { country: 'FJ', share: 0.02, box: { minX: 176, minY: -20, maxX: 184, maxY: -15 } },
];

class Dice {
  readonly next: () => number;

  constructor(seed: number) {
    this.next = seededRandom(seed);
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.next() * items.length)];
  }

  name(syllables: number): string {
    return Array.from({ length: syllables }, () => this.pick(SYLLABLES)).join('');
  }

  pointIn({ minX, minY, maxX, maxY }: Box): Point {
    return [longitudeNear(minX + this.next() * (maxX - minX), 0), minY + this.next() * (maxY - minY)];
  }

  squareIn(land: Box, degrees: number): Box {
    const [x, y] = this.pointIn(land);
    return { minX: x - degrees / 2, minY: y - degrees / 2, maxX: x + degrees / 2, maxY: y + degrees / 2 };
  }
}

function* generatePlaces(count: number): Generator<NewPlace> {
  const dice = new Dice(1);
  let id = 0;
  for (const { country, share, box } of LANDS) {
    for (let left = Math.round(count * share); left > 0; left--) {
      const lonLat = dice.pointIn(box);
      const type = dice.pick(dice.next() < 0.8 ? COMMON_TYPES : PLACE_TYPES);
      const strip = Math.floor(((lonLat[0] - box.minX) / (box.maxX - box.minX)) * STATES.length);
      yield {
        origin: 'user',
        originId: String(id++),
        name: dice.next() < 0.05 ? dice.pick(COMMON_NAMES) : dice.name(2 + Math.floor(dice.next() * 3)),
        state: country === 'US' ? STATES[strip] : '',
        country,
        kind: type,
        type,
        // Zipf's law, for the third of towns whose population is known.
        population: type === 'town' && dice.next() < 0.3 ? Math.round(200 / (dice.next() + 1e-5)) : null,
        lonLat,
      };
    }
  }
}

const HOME = LANDS[0].box;
const PACIFIC: Box = { minX: -170, minY: -60, maxX: -130, maxY: 40 };

const QUERIES: Readonly<Record<string, (places: PlaceStore, dice: Dice) => Promise<unknown>>> = {
  'search: whole name': (places, dice) => places.search(dice.name(4), LIMIT),
  'search: one letter': (places, dice) => places.search(dice.name(1).slice(0, 1), LIMIT),
  'search: two letters': (places, dice) => places.search(dice.name(1).slice(0, 2), LIMIT),
  'search: one letter, state': (places, dice) =>
    places.search(`${dice.name(1)[0]}, ${dice.pick(STATES)}`, LIMIT),
  'search: common name': (places, dice) => places.search(dice.pick(COMMON_NAMES), LIMIT),
  'search: common name, state': (places, dice) =>
    places.search(`${dice.pick(COMMON_NAMES)}, ${dice.pick(STATES)}`, LIMIT),
  'search: common name, state, country': (places, dice) =>
    places.search(`${dice.pick(COMMON_NAMES)}, ${dice.pick(STATES)}, USA`, LIMIT),
  'search: no match': (places, dice) => places.search(`${dice.name(2)}x ${dice.name(2)}`, LIMIT),
  'nearest: on land': (places, dice) => places.findNearest(dice.pointIn(HOME)),
  'nearest: mid-ocean': (places, dice) => places.findNearest(dice.pointIn(PACIFIC)),
  'nearest: at the poles': (places, dice) =>
    places.findNearest([dice.next() * 360 - 180, dice.pick([90, -90, 89, -89])]),
  'nearest: at 180 degrees': (places, dice) =>
    places.findNearest([dice.pick([180, -179.999]), -20 + 5 * dice.next()]),
  'rectangle: 0.5 degrees, any type': (places, dice) =>
    places.findInBox(dice.squareIn(HOME, 0.5), PLACE_TYPES, LIMIT),
  'rectangle: 40 degrees, any type': (places, dice) =>
    places.findInBox(dice.squareIn(HOME, 40), PLACE_TYPES, LIMIT),
  'rectangle: 5 degrees, one type': (places, dice) =>
    places.findInBox(dice.squareIn(HOME, 5), [dice.pick(PLACE_TYPES)], LIMIT),
  'count: 1 degree, any type': (places, dice) => places.countInBox(dice.squareIn(HOME, 1), PLACE_TYPES),
};

interface PlaceTiming {
  readonly store: string;
  readonly query: string;
  readonly p50Ms: number;
  readonly p99Ms: number;
}

async function timeQueries(store: string, places: PlaceStore): Promise<PlaceTiming[]> {
  const timings: PlaceTiming[] = [];
  for (const [query, ask] of Object.entries(QUERIES)) {
    const dice = new Dice(2);
    const milliseconds: number[] = [];
    for (let run = -WARM_UP_RUNS; run < RUNS; run++) {
      const start = performance.now();
      await ask(places, dice);
      if (run >= 0) milliseconds.push(performance.now() - start);
    }
    const p50Ms = percentile(milliseconds, 0.5);
    const p99Ms = percentile(milliseconds, 0.99);
    timings.push({ store, query, p50Ms, p99Ms });
  }
  return timings;
}

/** Fills each empty store with the same generated places, and times look-ups on a read-only connection. */
export async function measurePlaces(
  storeLocations: Record<string, string>,
  placeCount: number,
): Promise<PlaceTiming[]> {
  const timings: PlaceTiming[] = [];
  for (const [name, location] of Object.entries(storeLocations)) {
    const writable = await openStore(location, 'write');
    await placesOf(writable)
      .write((writer) => writer.add(generatePlaces(placeCount)))
      .finally(() => writable.close());
    const store = await openStore(location, 'read');
    timings.push(...(await timeQueries(name, placesOf(store)).finally(() => store.close())));
  }
  return timings;
}
