import type { Dialect } from '../../tilestore/sql/database.js';
import { rankOf } from '../place-types.js';

/** $3 and $4 bound the name's key. Each scope has an index of its own. */
const NAMED = 'name_key BETWEEN $3 AND $4';
const SCOPES = {
  world: NAMED,
  country: `${NAMED} AND country_key = $5`,
  state: `${NAMED} AND state_key = $5`,
  // A file that gives states often leaves out the country. An OR would tempt the planner to the wrong index.
  stateAndCountry: `${NAMED} AND state_key = $5 AND coalesce(nullif(country_key, ''), $6) = $6`,
};
export type Scope = keyof typeof SCOPES;

/** $3 to $6 are west, south, east and north. The spatial indexes round outward to 32 bits, so this decides. */
const IN_BOX = 'longitude BETWEEN $3 AND $5 AND latitude BETWEEN $4 AND $6';

/** The gazetteer's SQL that the two databases cannot share. Lists take ranks $1, as JSON, and stop at $2 rows. */
export interface PlaceQueries {
  /** In order of rank, then of name. */
  named(scope: Scope): string;
  /** In order of rank. */
  readonly inBox: string;
  /**
   * Like `inBox`, with the same values, but it gives the `count`. A database that works on this thread counts
   * one strip at a time: up to $2 places, whose indexed longitude is at least $7 and less than $8.
   */
  readonly countInBox: { readonly whole: string } | { readonly strip: string };
  /**
   * The town nearest to longitude $1 and latitude $2, where an index can tell. Otherwise the id and position
   * of some towns in a box, with the values of `inBox` but no use for $1.
   */
  readonly towns: { readonly nearest: string } | { readonly sample: string };
  readonly beforeWriting?: string;
  readonly afterWriting?: string;
}

const SQLITE_INDEXES: Readonly<Record<Scope, string>> = {
  world: 'place_name',
  country: 'place_name_in_country',
  state: 'place_name_in_state',
  stateAndCountry: 'place_name_in_state',
};
const SQLITE_BOXES = 'json_each($1) AS wanted CROSS JOIN place_box';
const SQLITE_OVERLAPS = 'east >= $3 AND north >= $4 AND west <= $5 AND south <= $6';
const SQLITE_CANDIDATES = `bottom <= 1000 * wanted.value AND top >= 1000 * wanted.value AND ${SQLITE_OVERLAPS}`;

const SQLITE: PlaceQueries = {
  named: (scope) => `
    SELECT * FROM place INDEXED BY ${SQLITE_INDEXES[scope]}
    WHERE rank IN (SELECT value FROM json_each($1)) AND ${SCOPES[scope]} ORDER BY rank, name_key LIMIT $2`,
  // CROSS JOIN fixes the order of the loops.
  inBox: `
    SELECT place.* FROM ${SQLITE_BOXES} CROSS JOIN place
    WHERE ${SQLITE_CANDIDATES} AND place.id = place_box.id AND ${IN_BOX} LIMIT $2`,
  // Only a place on the very edge needs its row read.
  countInBox: {
    strip: `
      SELECT count(*) AS count FROM (
        SELECT 1 FROM ${SQLITE_BOXES}
        WHERE ${SQLITE_CANDIDATES} AND west >= $7 AND west < $8
          AND CASE WHEN west >= $3 AND south >= $4 AND east <= $5 AND north <= $6 THEN 1
            ELSE EXISTS (SELECT 1 FROM place WHERE id = place_box.id AND ${IN_BOX}) END
        LIMIT $2)`,
  },
  // One descent of the tree for all of their ranks, since a search takes dozens of samples.
  towns: {
    sample: `
      SELECT place.id, longitude, latitude FROM place_box CROSS JOIN place
      WHERE bottom <= ${1000 * rankOf('town', null)} AND ${SQLITE_OVERLAPS}
        AND place.id = place_box.id AND type = 'town' AND ${IN_BOX} LIMIT $2`,
  },
  // 256 MB at most, since rows go into the indexes in no order.
  beforeWriting: 'PRAGMA cache_size = -262144',
};

/** One look into the index for each rank, whatever the planner's statistics say. */
function postgisByRank(condition: string): string {
  return `
    SELECT found.* FROM jsonb_array_elements($1) WITH ORDINALITY AS wanted (value, position)
    CROSS JOIN LATERAL (SELECT * FROM place WHERE ${condition} LIMIT $2) AS found
    ORDER BY wanted.position LIMIT $2`;
}

const POSTGIS_IN_BOX = `${IN_BOX} AND ST_MakePoint(longitude, latitude + 200 * rank)
  && ST_MakeEnvelope($3, $4 + 200 * value::integer, $5, $6 + 200 * value::integer)`;

const POSTGIS: PlaceQueries = {
  named: (scope) => postgisByRank(`rank = value::smallint AND ${SCOPES[scope]} ORDER BY name_key`),
  inBox: postgisByRank(POSTGIS_IN_BOX),
  countInBox: {
    whole: `
      SELECT sum((SELECT count(*) FROM place WHERE ${POSTGIS_IN_BOX}))::bigint AS count
      FROM jsonb_array_elements($1) LIMIT $2`,
  },
  towns: {
    nearest: `
      SELECT id FROM place WHERE type = 'town'
      ORDER BY geography(location) <-> geography(ST_SetSRID(ST_MakePoint($1, $2), 4326)) LIMIT 1`,
  },
  afterWriting: 'ANALYZE place',
};

export const PLACE_QUERIES: Readonly<Record<Dialect['name'], PlaceQueries>> = {
  sqlite: SQLITE,
  postgis: POSTGIS,
};
