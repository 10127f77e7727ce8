// The keys that open private layers. Only their hashes are stored.
import type { AccessKey } from '../catalog.js';
import type { Sql } from './database.js';

interface KeyRow {
  name: string;
  hash: string;
  layer_ids: string | null;
  created_at: string;
}

/** In order of name. A layer that has been removed is left out of them, since a copy may use its id again. */
export async function readKeys(sql: Sql): Promise<AccessKey[]> {
  const rows = await sql.query<KeyRow>('SELECT name, hash, layer_ids, created_at FROM access_key');
  const layers = rows.length > 0 ? await sql.query<{ id: number }>('SELECT id FROM layer') : [];
  const existing = new Set(layers.map(({ id }) => id));
  return rows
    .map(({ name, hash, layer_ids: ids, created_at: createdAt }) => ({
      name,
      hash,
      createdAt,
      layerIds: ids === null ? null : (JSON.parse(ids) as number[]).filter((id) => existing.has(id)),
    }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** False if there is a key of that name. */
export async function insertKey(sql: Sql, { name, hash, layerIds, createdAt }: AccessKey): Promise<boolean> {
  const rows = await sql.query(
    'INSERT INTO access_key VALUES ($1, $2, $3, $4) ON CONFLICT (name) DO NOTHING RETURNING name',
    [name, hash, layerIds && JSON.stringify(layerIds), createdAt],
  );
  return rows.length > 0;
}

/** False if there is no key of that name. */
export async function deleteKey(sql: Sql, name: string): Promise<boolean> {
  return (await sql.query('DELETE FROM access_key WHERE name = $1 RETURNING name', [name])).length > 0;
}
