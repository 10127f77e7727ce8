import { crc32 } from 'node:zlib';
import type { TileAddress } from '../../geo/tile-grid.js';
import type { Mosaic } from '../catalog.js';
import { CorruptTileError, StaleCatalogError } from '../errors.js';
import type { StoredTile } from '../tile-store.js';
import { type Dialect, placeholderRows, type Sql } from './database.js';

const TILES_PER_INSERT = 32;

interface TileRow {
  revision: number;
  position: number;
  checksum: number | null;
  data: Buffer | null;
}

/** A damaged JPEG often still decodes, to the wrong picture. */
function checksumOf(data: Buffer): number {
  return crc32(data) | 0;
}

export async function selectTiles(
  sql: Sql,
  dialect: Dialect,
  mosaic: Mosaic,
  addresses: readonly TileAddress[],
): Promise<(Buffer | undefined)[]> {
  if (addresses.length === 0) return [];
  const keys = JSON.stringify(addresses.map(({ scale, x, y }) => [scale, x, y]));
  const rows = await sql.query<TileRow>(dialect.selectTiles, [mosaic.id, keys]);
  if (rows.length === 0 || rows[0].revision < mosaic.revision) throw new StaleCatalogError(mosaic);
  const tiles = new Array<Buffer | undefined>(addresses.length);
  for (const { position, checksum, data } of rows) {
    if (data && checksumOf(data) !== checksum) {
      throw new CorruptTileError(mosaic, addresses[position], 'its checksum does not match');
    }
    tiles[position] = data ?? undefined;
  }
  return tiles;
}

export async function upsertTiles(sql: Sql, mosaic: Mosaic, tiles: readonly StoredTile[]): Promise<void> {
  for (let start = 0; start < tiles.length; start += TILES_PER_INSERT) {
    const batch = tiles.slice(start, start + TILES_PER_INSERT);
    await sql.query(
      `INSERT INTO tile (mosaic_id, scale, x, y, checksum, data) VALUES ${placeholderRows(batch.length, 6)}
       ON CONFLICT (mosaic_id, scale, x, y) DO UPDATE SET checksum = excluded.checksum, data = excluded.data`,
      batch.flatMap(({ address: { scale, x, y }, data }) => [mosaic.id, scale, x, y, checksumOf(data), data]),
    );
  }
}
