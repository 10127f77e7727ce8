import { join } from 'node:path';
import { measurePlaces } from '../places.js';
import { figure, table } from '../report.js';
import type { Bench, Findings } from './suite.js';

const PLACES = 2_000_000;

/** Gazetteer queries in both stores. */
export async function places({ scene, effort, newPostgisStore }: Bench): Promise<Findings> {
  const stores = { SQLite: join(scene.folder, 'places.db'), PostGIS: await newPostgisStore() };
  const timings = await measurePlaces(stores, Math.round(PLACES * effort));
  const rows = [...new Set(timings.map(({ query }) => query))].map((query) => {
    const inEach = timings.filter((timing) => timing.query === query);
    const cells = inEach.flatMap(({ p50Ms, p99Ms }) => [figure(p50Ms, 1), figure(p99Ms, 1)]);
    return [query, ...cells];
  });
  const columns = Object.keys(stores).flatMap((name) => [`${name} p50 ms`, 'p99 ms']);
  return {
    markdown: table([`${figure(PLACES * effort)} places`, ...columns], rows),
  };
}
