import { placeholderRows, type Sql, type SqlValue } from '../../tilestore/sql/database.js';
import { countryCodeOf } from '../countries.js';
import type { NewPlace, PlaceWriter } from '../place-store.js';
import { rankOf } from '../place-types.js';
import { searchKey } from '../search-key.js';
import { stateNameOf } from '../states.js';

const DETAILS = [
  'name',
  'state',
  'country',
  'kind',
  'type',
  'population',
  'longitude',
  'latitude',
  'rank',
  'name_key',
  'state_key',
  'country_key',
];
/** All but the id. */
const PLACE_COLUMNS: readonly string[] = ['origin', 'origin_id', ...DETAILS];
const ROWS_PER_INSERT = 256;

function rowOf(place: NewPlace): SqlValue[] {
  const { origin, originId, name, kind, type, population, lonLat } = place;
  const country = countryCodeOf(place.country);
  const state = stateNameOf(place.state, country);
  const keys = [name, state, country].map(searchKey);
  return [
    origin,
    originId,
    name,
    state,
    country,
    kind,
    type,
    population,
    ...lonLat,
    rankOf(type, population),
    ...keys,
  ];
}

/** It leaves an unchanged row alone, so that a rerun writes nothing. */
function upsertOf(rowCount: number): string {
  const stored = DETAILS.map((column) => `place.${column}`);
  const given = DETAILS.map((column) => `excluded.${column}`);
  return `INSERT INTO place (${PLACE_COLUMNS}) VALUES ${placeholderRows(rowCount, PLACE_COLUMNS.length)}
    ON CONFLICT (origin, origin_id) DO UPDATE SET (${DETAILS}) = (${given})
    WHERE (${stored}) IS DISTINCT FROM (${given})`;
}

export function placeWriter(sql: Sql): PlaceWriter {
  const upsertOne = upsertOf(1);
  const upsertBatch = upsertOf(ROWS_PER_INSERT);
  const count = async (): Promise<number> =>
    (await sql.query<{ count: number }>('SELECT count(*) AS count FROM place'))[0].count;
  return {
    async add(places): Promise<number> {
      const before = await count();
      // PostgreSQL refuses a statement that has the same place twice.
      const batch = new Map<string, SqlValue[]>();
      for await (const place of places) {
        batch.set(`${place.origin} ${place.originId}`, rowOf(place));
        if (batch.size < ROWS_PER_INSERT) continue;
        await sql.query(upsertBatch, ([] as SqlValue[]).concat(...batch.values()));
        batch.clear();
      }
      for (const row of batch.values()) await sql.query(upsertOne, row);
      return (await count()) - before;
    },
    clear: async () => void (await sql.query('DELETE FROM place')),
  };
}
