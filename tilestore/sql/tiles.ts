import { crc32 } from 'node:zlib';
import type { LevelNumber, TileAddress } from '../../geo/tile-grid.js';
import { CorruptTileError, StaleCatalogError } from '../errors.js';
import type { PyramidTile } from '../pyramid.js';
import type { StoredTile } from '../tile-store.js';
import { type Dialect, placeholderRows, type Sql } from './database.js';

const TILES_PER_INSERT = 32;
/** No statement covers more tiles than these limits, so none runs into a host's timeout. */
const LISTING = { columns: 'length(data) AS bytes', limit: 1000 };
const READING = { columns: 'checksum, data', limit: 128 };

/** The column `scale` holds a tile's level. This lies before every address, in the order of level, x and y. */
const FIRST_ADDRESS: TileAddress = { level: -1, x: 0, y: 0 };
/** Greater than any tile's x. */
const LAST_COLUMN = 2 ** 31 - 1;

interface TileRow {
  revision: number | null;
  position: number;
  checksum: number | null;
  data: Buffer | null;
}

interface ListedTile extends TileAddress {
  readonly bytes: number;
}

/** A damaged JPEG often still decodes, to the wrong picture. */
function checksumOf(data: Buffer): number {
  return crc32(data) | 0;
}

export async function selectTiles(
  sql: Sql,
  dialect: Dialect,
  tiles: readonly PyramidTile[],
): Promise<(Buffer | undefined)[]> {
  if (tiles.length === 0) return [];
  const keys = JSON.stringify(
    tiles.map(({ pyramid, address: { level, x, y } }) => [pyramid.id, level, x, y]),
  );
  const rows = await sql.query<TileRow>(dialect.selectTiles, [keys]);
  if (rows.length === 0) throw new StaleCatalogError(tiles[0].pyramid);
  const found = new Array<Buffer | undefined>(tiles.length);
  for (const { revision, position, checksum, data } of rows) {
    const tile = tiles[position];
    if ((revision ?? -1) < tile.pyramid.revision) throw new StaleCatalogError(tile.pyramid);
    if (data && checksumOf(data) !== checksum)
      throw new CorruptTileError(tile, 'its checksum does not match');
    found[position] = data ?? undefined;
  }
  return found;
}

export async function insertTiles(sql: Sql, pyramidId: number, tiles: readonly StoredTile[]): Promise<void> {
  for (let start = 0; start < tiles.length; start += TILES_PER_INSERT) {
    const batch = tiles.slice(start, start + TILES_PER_INSERT);
    await sql.query(
      `INSERT INTO tile (pyramid_id, scale, x, y, checksum, data) VALUES ${placeholderRows(batch.length, 6)}`,
      batch.flatMap(({ address: { level, x, y }, data }) => [pyramidId, level, x, y, checksumOf(data), data]),
    );
  }
}

async function* pagesOf<Row>(
  sql: Sql,
  { columns, limit }: { readonly columns: string; readonly limit: number },
  pyramidId: number,
  after: TileAddress,
): AsyncGenerator<(TileAddress & Row)[]> {
  for (let last = after; ; ) {
    const page = await sql.query<TileAddress & Row>(
      `SELECT scale AS level, x, y, ${columns} FROM tile WHERE pyramid_id = $1 AND (scale, x, y) > ($2, $3, $4)
       ORDER BY scale, x, y LIMIT ${limit}`,
      [pyramidId, last.level, last.x, last.y],
    );
    if (page.length > 0) yield page;
    if (page.length < limit) return;
    last = page[page.length - 1];
  }
}

/** A pyramid's tiles in the order of level, x and y, without their data. */
export function pagesOfTiles(
  sql: Sql,
  pyramidId: number,
  after: TileAddress = FIRST_ADDRESS,
): AsyncGenerator<ListedTile[]> {
  return pagesOf(sql, LISTING, pyramidId, after);
}

export async function listTiles(sql: Sql, pyramidId: number, level: LevelNumber): Promise<TileAddress[]> {
  const addresses: TileAddress[] = [];
  for await (const page of pagesOfTiles(sql, pyramidId, { level: level - 1, x: LAST_COLUMN, y: 0 })) {
    addresses.push(...page.filter((tile) => tile.level === level));
    if (page[page.length - 1].level > level) break;
  }
  return addresses;
}

export async function* pagesOfStoredTiles(
  sql: Sql,
  pyramidId: number,
): AsyncGenerator<(StoredTile & { readonly isSound: boolean })[]> {
  for await (const page of pagesOf<{ checksum: number; data: Buffer }>(
    sql,
    READING,
    pyramidId,
    FIRST_ADDRESS,
  ))
    yield page.map(({ checksum, data, ...address }) => ({
      address,
      data,
      isSound: checksumOf(data) === checksum,
    }));
}

/** Both ends are included. Returns how many there were. */
export async function deleteTiles(
  sql: Sql,
  pyramidId: number,
  first: TileAddress,
  last: TileAddress,
): Promise<number> {
  const rows = await sql.query(
    'DELETE FROM tile WHERE pyramid_id = $1 AND (scale, x, y) >= ($2, $3, $4) AND (scale, x, y) <= ($5, $6, $7) RETURNING 1',
    [pyramidId, first.level, first.x, first.y, last.level, last.x, last.y],
  );
  return rows.length;
}
