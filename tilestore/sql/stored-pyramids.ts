// Lists every published pyramid, and reads all of one's tiles with their checks.
import { tileKey } from '../../geo/tile-grid.js';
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
}

export interface CheckedPage {
  /** The sound ones. */
  readonly tiles: readonly StoredTile[];
  /** Each is a phrase, as in "tile 0/3/-2 has a wrong checksum". */
  readonly faults: readonly string[];
}

export async function* storedPyramids(sql: Sql): AsyncGenerator<StoredPyramid> {
  for (const { name: layerName, mosaics } of (await readLayers(sql)).values()) {
    for (const pyramid of mosaics) yield { pyramid, layerName };
    for (const source of await listSources(sql, mosaics))
      if (source.pyramid) yield { pyramid: source.pyramid, layerName, source };
  }
}

export async function* checkedPages(
  sql: Sql,
  { pyramid, source }: StoredPyramid,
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
  const expected = source?.tiles ?? found;
  if (found !== expected) yield { tiles: [], faults: [`it has ${found} of its ${expected} tiles`] };
}

/** For progress. Overviews are left out where sources have tiles, since they are few beside those and slow to count. */
export async function roughTileCount(sql: Sql): Promise<number> {
  const [{ count }] = await sql.query<{ count: number }>(
    `SELECT CAST((SELECT coalesce(sum(tile_count), 0) FROM source) AS bigint)
       + (SELECT count(*) FROM tile WHERE pyramid_id IN (SELECT id FROM mosaic WHERE first_scale = base_scale)) AS count`,
  );
  return count;
}
