import type { Box, Point } from '../../geo/box.js';
import { longitudeNear } from '../../geo/crs.js';
import { metresBetween, splitAtAntimeridian } from '../../geo/sphere.js';
import type { Database, Sql, SqlValue } from '../../tilestore/sql/database.js';
import type { TileStore } from '../../tilestore/tile-store.js';
import { countryNameOf } from '../countries.js';
import type { Place, PlaceStore, PlaceWriter } from '../place-store.js';
import { PLACE_TYPES, type PlaceType, ranksOf } from '../place-types.js';
import { countInStrips } from './count-in-strips.js';
import { nearestBySampling, type Position } from './nearest.js';
import { PLACE_QUERIES, type PlaceQueries, type Scope } from './place-queries.js';
import { type SearchTerms, searchTermsOf } from './search-terms.js';
import { placeWriter } from './write-places.js';

interface PlaceRow extends Omit<Place, 'lonLat'>, Position {
  origin: string;
  rank: number;
  name_key: string;
}

const ROW_COLUMNS =
  'id, origin, name, state, country, kind, type, population, longitude, latitude, rank, name_key';
/** The indexes know a town's size only by its rank. This many more rows are read, to sort them by population. */
const SPARE_ROWS = 200;
const LAST_CHARACTER = '\u{10FFFF}';
/** How far apart two gazetteers may put one town. */
const SAME_PLACE_METRES = 5000;

function placeOf({ name, state, country, kind, type, population, longitude, latitude }: PlaceRow): Place {
  return {
    name,
    state,
    country: countryNameOf(country),
    kind,
    type,
    population,
    lonLat: [longitude, latitude],
  };
}

function byLikelihood(a: PlaceRow, b: PlaceRow): number {
  const byName = Number(a.name_key > b.name_key) - Number(a.name_key < b.name_key);
  return a.rank - b.rank || (b.population ?? 0) - (a.population ?? 0) || byName || a.id - b.id;
}

function isSamePlace(a: PlaceRow, b: PlaceRow): boolean {
  if (a.origin === b.origin) return a.id === b.id;
  return (
    a.name_key === b.name_key &&
    a.type === b.type &&
    metresBetween([a.longitude, a.latitude], [b.longitude, b.latitude]) < SAME_PLACE_METRES
  );
}

function scopeOf({ state, country }: SearchTerms): Scope {
  if (state) return country ? 'stateAndCountry' : 'state';
  return country ? 'country' : 'world';
}

function ranksAsJson(types: readonly PlaceType[]): string {
  return JSON.stringify(ranksOf(types));
}

function edgesOnEarth({ minX, minY, maxX, maxY }: Box): number[] {
  return [minX, Math.max(minY, -90), maxX, Math.min(maxY, 90)];
}

class SqlPlaceStore implements PlaceStore {
  private readonly queries: PlaceQueries;

  constructor(
    private readonly database: Database,
    private readonly reader: Sql,
  ) {
    this.queries = PLACE_QUERIES[database.dialect.name];
  }

  async search(text: string, limit: number): Promise<Place[]> {
    const found: PlaceRow[] = [];
    for (const readings of searchTermsOf(text)) {
      for (const ending of ['', LAST_CHARACTER]) {
        // Twice the limit leaves enough when a place is in two gazetteers, or was found by its whole name.
        const lists = await Promise.all(readings.map((reading) => this.named(reading, ending, 2 * limit)));
        for (const row of lists.flat().sort(byLikelihood)) {
          if (!found.some((other) => isSamePlace(row, other))) found.push(row);
          if (found.length >= limit) return found.slice(0, limit).map(placeOf);
        }
      }
      if (found.length > 0) break;
    }
    return found.map(placeOf);
  }

  async findNearest([longitude, latitude]: Point): Promise<Place | undefined> {
    const lonLat: Point = [longitudeNear(longitude, 0), latitude];
    const { towns, inBox } = this.queries;
    const ranks = ranksAsJson(PLACE_TYPES);
    const nearestOf = (query: string): Promise<Position | undefined> =>
      nearestBySampling(lonLat, (box, limit) =>
        this.reader.query(query, [ranks, limit, ...edgesOnEarth(box)]),
      );
    const [town] =
      'nearest' in towns
        ? await this.reader.query<{ id: number }>(towns.nearest, lonLat)
        : [await nearestOf(towns.sample)];
    const found = town ?? (await nearestOf(inBox));
    const [row] = found
      ? await this.reader.query<PlaceRow>(`SELECT ${ROW_COLUMNS} FROM place WHERE id = $1`, [found.id])
      : [];
    return row && placeOf(row);
  }

  async findInBox(box: Box, types: readonly PlaceType[], limit: number): Promise<Place[]> {
    const lists = await Promise.all(
      splitAtAntimeridian(box).map((part) =>
        this.likeliest(this.queries.inBox, types, limit, edgesOnEarth(part)),
      ),
    );
    return lists.flat().sort(byLikelihood).slice(0, limit).map(placeOf);
  }

  async countInBox(box: Box, types: readonly PlaceType[]): Promise<number> {
    const { countInBox } = this.queries;
    let total = 0;
    for (const part of splitAtAntimeridian(box)) {
      const count = async (query: string, limit: number, ...strip: number[]): Promise<number> => {
        const values = [ranksAsJson(types), limit, ...edgesOnEarth(part), ...strip];
        const [row] = await this.reader.query<{ count: number | null }>(query, values);
        return row?.count ?? 0;
      };
      total +=
        'whole' in countInBox
          ? await count(countInBox.whole, 1)
          : await countInStrips(part, (west, east, limit) => count(countInBox.strip, limit, west, east));
    }
    return total;
  }

  write<Result>(work: (writer: PlaceWriter) => Promise<Result>): Promise<Result> {
    const { beforeWriting, afterWriting } = this.queries;
    // No layer has a space in its name, so none shares this lock.
    return this.database.transaction('the gazetteer', async (transaction) => {
      if (beforeWriting) await transaction.runScript(beforeWriting);
      const result = await work(placeWriter(transaction));
      if (afterWriting) await transaction.runScript(afterWriting);
      return result;
    });
  }

  private named(reading: SearchTerms, ending: string, limit: number): Promise<PlaceRow[]> {
    const { name, state, country } = reading;
    const keys = [name, name + ending, ...[state, country].filter(Boolean)];
    return this.likeliest(this.queries.named(scopeOf(reading)), PLACE_TYPES, limit, keys);
  }

  private likeliest(
    query: string,
    types: readonly PlaceType[],
    limit: number,
    values: readonly SqlValue[],
  ): Promise<PlaceRow[]> {
    return this.reader.query(
      `SELECT ${ROW_COLUMNS} FROM (${query}) AS candidate
       ORDER BY rank, coalesce(population, 0) DESC, name_key, id LIMIT $${values.length + 3}`,
      [ranksAsJson(types), limit + SPARE_ROWS, ...values, limit],
    );
  }
}

export function placesOf({ sql }: TileStore): PlaceStore {
  return new SqlPlaceStore(sql.database, sql.anyHost);
}
