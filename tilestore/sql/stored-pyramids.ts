// Lists every published pyramid, and reads all of one's tiles with their checks.

import { tileKey } from '../../geo/tile-grid.js';
import { TerrawmsError } from '../../runtime/errors.js';
import { hasPyramid } from '../format-2.js';
import type { Pyramid } from '../pyramid.js';
import type { Source, StoredTile } from '../tile-store.js';
import type { Sql } from './database.js';
import { readLayers } from './read-catalog.js';
import { listSources } from './read-sources.js';
import { pagesOfStoredTiles } from './tiles.js';

export interface StoredPyramid {
  readonly pyramid: Pyramid;
  readonly layerName: string;
  /** Unset for a mosaic's. */
  readonly source?: Source;
  /** Null where it was not recorded. */
  readonly tileCount: number | null;
}

export interface CheckedPage {
  /** The sound ones. */
  readonly tiles: readonly StoredTile[];
  /** Each is a phrase, as in "tile 0/3/-2 has a wrong checksum". */
  readonly faults: readonly string[];
}

export async function* storedPyramids(sql: Sql): AsyncGenerator<StoredPyramid> {
  const rows = await sql.query<{ id: number; tile_count: number | null }>(
    'SELECT id, tile_count FROM mosaic',
  );
  const tileCounts = new Map(rows.map((row) => [row.id, row.tile_count]));
  for (const { name: layerName, mosaics } of (await readLayers(sql)).values()) {
    for (const pyramid of mosaics)
      yield { pyramid, layerName, tileCount: tileCounts.get(pyramid.id) ?? null };
    for (const source of await listSources(sql, mosaics))
      if (hasPyramid(source)) yield { pyramid: source.pyramid, layerName, source, tileCount: source.tiles };
  }
}

export async function* checkedPages(
  sql: Sql,
  { pyramid, tileCount }: StoredPyramid,
): AsyncGenerator<CheckedPage> {
  let found = 0;
  for await (const page of pagesOfStoredTiles(sql, pyramid.id)) {
    found += page.length;
    yield {
      tiles: page.filter(({ isSound }) => isSound),
      faults: page
        .filter(({ isSound }) => !isSound)
        .map(({ address }) => `tile ${tileKey(address)} has a wrong checksum`),
    };
  }
  const expected = tileCount ?? found;
  if (found !== expected) yield { tiles: [], faults: [`it has ${found} of its ${expected} tiles`] };
}

/** For progress. It includes the tiles that wait for a sweep. */
export async function roughTileCount(sql: Sql): Promise<number> {
  const [{ count }] = await sql.query<{ count: number }>(
    `SELECT CAST((SELECT coalesce(sum(tile_count), 0) FROM source) + (SELECT coalesce(sum(tile_count), 0) FROM mosaic) AS bigint)
       + (SELECT count(*) FROM tile WHERE pyramid_id IN (SELECT id FROM mosaic WHERE tile_count IS NULL)) AS count`,
  );
  return count;
}

/** All that a first copy leaves when it is stopped is an empty store, which must not pass for a backup. */
export async function refuseUnwritten(sql: Sql, storeName: string): Promise<void> {
  const rows = await sql.query('SELECT 1 FROM store WHERE revision > 0 OR EXISTS (SELECT 1 FROM place)');
  if (rows.length > 0) return;
  throw new TerrawmsError(
    'not-found',
    `The store ${storeName} holds nothing. If it is a backup, the copy that made it did not finish.`,
  );
}
