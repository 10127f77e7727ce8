import { type Box, boxAround, union } from '../../geo/box.js';
import { checkLayerName, type Layer, layerKey, type Mosaic } from '../catalog.js';
import type { LayerWriter, NewSource } from '../tile-store.js';
import type { Database, Dialect, Sql } from './database.js';
import { MOSAIC_COLUMNS, type MosaicRow, mosaicFromRow, readLayers } from './read-catalog.js';
import { insertSource, sourceExists } from './sources.js';
import { selectTiles, upsertTiles } from './tiles.js';

type LayerIdentity = Pick<Layer, 'id' | 'name'>;

function edgesOf({ minX, minY, maxX, maxY }: Box): number[] {
  return [minX, minY, maxX, maxY];
}

async function growMosaic(sql: Sql, layer: LayerIdentity, source: NewSource): Promise<Mosaic> {
  const key = [layer.id, source.scene, source.baseScale];
  const [oldRow] = await sql.query<MosaicRow>(
    `SELECT ${MOSAIC_COLUMNS} FROM mosaic WHERE layer_id = $1 AND scene = $2 AND base_scale = $3`,
    key,
  );
  const added = { lossless: source.lossless, box: source.box, lonLatBox: boxAround(source.footprint) };
  const old = oldRow ? mosaicFromRow(oldRow, layer.name) : added;
  const [row] = await sql.query<MosaicRow>(
    oldRow
      ? `UPDATE mosaic SET (lossless, min_x, min_y, max_x, max_y, west, south, east, north) =
           ($4, $5, $6, $7, $8, $9, $10, $11, $12)
         WHERE layer_id = $1 AND scene = $2 AND base_scale = $3 RETURNING ${MOSAIC_COLUMNS}`
      : `INSERT INTO mosaic
           (layer_id, scene, base_scale, lossless, min_x, min_y, max_x, max_y, west, south, east, north)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12) RETURNING ${MOSAIC_COLUMNS}`,
    [
      ...key,
      Number(old.lossless || added.lossless),
      ...edgesOf(union(old.box, added.box)),
      ...edgesOf(union(old.lonLatBox, added.lonLatBox)),
    ],
  );
  return mosaicFromRow(row, layer.name);
}

async function updateLayer(
  sql: Sql,
  id: number,
  changes: Parameters<LayerWriter['update']>[0],
): Promise<void> {
  if (typeof changes.theme === 'number') {
    await sql.query('UPDATE layer SET theme = NULL WHERE theme = $1', [changes.theme]);
  }
  const columns = {
    title: changes.title,
    abstract: changes.abstract,
    attribution: changes.attribution,
    resampling: changes.resampling,
    theme: changes.theme,
    stretch_low: changes.stretch?.low,
    stretch_high: changes.stretch?.high,
  };
  for (const [column, value] of Object.entries(columns)) {
    if (value !== undefined) await sql.query(`UPDATE layer SET ${column} = $1 WHERE id = $2`, [value, id]);
  }
}

function writerOf(
  sql: Sql,
  dialect: Dialect,
  layer: LayerIdentity,
  changedMosaics: Set<number>,
): Omit<LayerWriter, 'before'> {
  return {
    hasSource: (fingerprint) => sourceExists(sql, layer.name, fingerprint),
    readTiles: (mosaic, addresses) => selectTiles(sql, dialect, mosaic, addresses),
    update: (changes) => updateLayer(sql, layer.id, changes),
    async writeTiles(mosaic, tiles): Promise<void> {
      changedMosaics.add(mosaic.id);
      await upsertTiles(sql, mosaic, tiles);
    },
    async addSource(source): Promise<Mosaic> {
      const mosaic = await growMosaic(sql, layer, source);
      changedMosaics.add(mosaic.id);
      await insertSource(sql, mosaic.id, source);
      if (source.srsCode) {
        await sql.query('INSERT INTO layer_srs VALUES ($1, $2) ON CONFLICT DO NOTHING', [
          layer.id,
          source.srsCode,
        ]);
      }
      return mosaic;
    },
    async setMembers(members): Promise<void> {
      await sql.query('DELETE FROM group_member WHERE group_id = $1', [layer.id]);
      for (const [position, member] of members.entries()) {
        const values = [
          layer.id,
          position,
          member.layerId,
          member.minMetresPerPixel,
          member.maxMetresPerPixel,
        ];
        await sql.query('INSERT INTO group_member VALUES ($1, $2, $3, $4, $5)', values);
      }
    },
    async clear(): Promise<void> {
      await sql.query('DELETE FROM mosaic WHERE layer_id = $1', [layer.id]);
      await sql.query('DELETE FROM layer_srs WHERE layer_id = $1', [layer.id]);
      await sql.query('UPDATE layer SET stretch_low = NULL, stretch_high = NULL WHERE id = $1', [layer.id]);
    },
    async remove(): Promise<void> {
      await sql.query('DELETE FROM layer WHERE id = $1', [layer.id]);
    },
  };
}

/** Done last, because the store's row stays locked until the commit: revisions rise in commit order. */
async function raiseRevision(sql: Sql, layerId: number, mosaicIds: Iterable<number>): Promise<void> {
  const [{ revision }] = await sql.query<{ revision: number }>(
    'UPDATE store SET revision = CASE WHEN revision < $1 THEN $1 ELSE revision + 1 END RETURNING revision',
    [Date.now()],
  );
  await sql.query('UPDATE layer SET revision = $1 WHERE id = $2', [revision, layerId]);
  for (const id of mosaicIds)
    await sql.query('UPDATE mosaic SET revision = $1 WHERE id = $2', [revision, id]);
}

export async function writeLayer<Result>(
  database: Database,
  name: string,
  work: (writer: LayerWriter) => Promise<Result>,
): Promise<Result> {
  checkLayerName(name);
  const key = layerKey(name);
  return database.transaction(`layer ${key}`, async (sql) => {
    const before = (await readLayers(sql)).get(key);
    const [layer] = before
      ? [before]
      : await sql.query<LayerIdentity>(
          'INSERT INTO layer (name, name_key, title) VALUES ($1, $2, $1) RETURNING id, name',
          [name, key],
        );
    const changedMosaics = new Set<number>();
    const result = await work({ before, ...writerOf(sql, database.dialect, layer, changedMosaics) });
    await raiseRevision(sql, layer.id, changedMosaics);
    return result;
  });
}
