// Adds and deletes the rows of sources, and keeps their mosaics' rows in step.
import { hash } from 'node:crypto';
import { type Box, edgesOf, union } from '../../geo/box.js';
import type { Mosaic } from '../catalog.js';
import { pyramidOfLeaving } from '../format-2.js';
import type { NewSource, Source, StagedTiles } from '../tile-store.js';
import { insertRow, type Sql, type SqlValue } from './database.js';
import { EXTENT_COLUMNS, type ExtentRow, extentsOfRow } from './read-catalog.js';

interface Extents {
  readonly box: Box;
  readonly lonLatBox: Box;
}

function edgesOfExtents({ box, lonLatBox }: Extents): number[] {
  return [...edgesOf(box), ...edgesOf(lonLatBox)];
}

function extentValues(extents: Extents): Record<string, SqlValue> {
  return Object.fromEntries(edgesOfExtents(extents).map((edge, index) => [EXTENT_COLUMNS[index], edge]));
}

async function setExtents(sql: Sql, mosaicId: number, extents: Extents): Promise<void> {
  await sql.query(`UPDATE mosaic SET (${EXTENT_COLUMNS}) = ($2, $3, $4, $5, $6, $7, $8, $9) WHERE id = $1`, [
    mosaicId,
    ...edgesOfExtents(extents),
  ]);
}

/** Call it whenever a source has come or gone. It reads one entry of an index. */
async function updatePixelSize(sql: Sql, mosaicId: number): Promise<void> {
  await sql.query(
    `UPDATE mosaic SET source_metres_per_pixel = (SELECT min(metres_per_pixel) FROM source WHERE mosaic_id = $1)
     WHERE id = $1`,
    [mosaicId],
  );
}

type MosaicMember = Extents &
  Pick<NewSource, 'scene' | 'baseScale' | 'firstScale' | 'lossless' | 'srsCode'> & {
    readonly period: string;
  };

async function growMosaic(sql: Sql, layerId: number, source: MosaicMember): Promise<number> {
  const key = {
    layer_id: layerId,
    period: source.period,
    scene: source.scene,
    base_scale: source.baseScale,
    first_scale: source.firstScale,
    lossless: Number(source.lossless),
  };
  const [row] = await sql.query<ExtentRow & { id: number }>(
    `SELECT * FROM mosaic WHERE (${Object.keys(key)}) = ($1, $2, $3, $4, $5, $6)`,
    Object.values(key),
  );
  if (row) {
    const { box, lonLatBox } = extentsOfRow(row);
    await setExtents(sql, row.id, {
      box: union(box, source.box),
      lonLatBox: union(lonLatBox, source.lonLatBox),
    });
    return row.id;
  }
  const id = await insertRow(sql, 'pyramid', { revision: 0 });
  return insertRow(sql, 'mosaic', { id, ...key, ...extentValues(source), tile_count: 0 });
}

/** Returns the id of the mosaic that the source belongs in. */
async function joinMosaic(sql: Sql, layerId: number, source: MosaicMember): Promise<number> {
  const mosaicId = await growMosaic(sql, layerId, source);
  if (source.srsCode)
    await sql.query('INSERT INTO mosaic_srs VALUES ($1, $2) ON CONFLICT DO NOTHING', [
      mosaicId,
      source.srsCode,
    ]);
  return mosaicId;
}

export async function nextPosition(sql: Sql, layerId: number): Promise<number> {
  const [{ top }] = await sql.query<{ top: number | null }>(
    'SELECT max((SELECT max(position) FROM source WHERE mosaic_id = mosaic.id)) AS top FROM mosaic WHERE layer_id = $1',
    [layerId],
  );
  return (top ?? -1) + 1;
}

/** Returns its id. */
export async function insertSource(
  sql: Sql,
  layerId: number,
  source: NewSource & { readonly position: number; readonly period: string },
  staged: StagedTiles,
): Promise<number> {
  const mosaicId = await joinMosaic(sql, layerId, source);
  const description = JSON.stringify(source.crs);
  const crsId = hash('sha256', description, 'base64url').slice(0, 22);
  await sql.query('INSERT INTO crs VALUES ($1, $2) ON CONFLICT DO NOTHING', [crsId, description]);
  // Nine decimals are a tenth of a millimetre.
  const ring = [...source.footprint, source.footprint[0]].map((lonLat) =>
    lonLat.map((degrees) => Number(degrees.toFixed(9))),
  );
  const id = await insertRow(sql, 'source', {
    mosaic_id: mosaicId,
    name: source.name,
    item_id: source.itemId ?? null,
    sidecar_kinds: source.sidecarKinds?.join(',') || null,
    content_hash: source.contentHash,
    image_hash: source.imageHash,
    options_hash: source.optionsHash,
    capture_date: source.captureDate,
    metres_per_pixel: source.metresPerPixel,
    outline: JSON.stringify({ type: 'Polygon', coordinates: [ring] }),
    position: source.position,
    pyramid_id: staged.pyramidId,
    width: source.width,
    height: source.height,
    crs_id: crsId,
    srs_code: source.srsCode,
    pixel_to_crs: JSON.stringify(source.pixelToCrs),
    ...extentValues(source),
    tile_count: staged.tiles,
    byte_count: staged.bytes,
    link: source.link?.text ?? null,
  });
  await updatePixelSize(sql, mosaicId);
  return id;
}

async function dropMosaic(sql: Sql, id: number): Promise<void> {
  await sql.query('UPDATE pyramid SET revision = NULL WHERE id = $1', [id]);
  await sql.query('UPDATE mosaic SET layer_id = NULL WHERE id = $1', [id]);
}

/** The time that this takes does not grow with the layer's sources or tiles. A sweep deletes those. */
export async function dropMosaicsOf(sql: Sql, layerId: number): Promise<void> {
  for (const { id } of await sql.query<{ id: number }>('SELECT id FROM mosaic WHERE layer_id = $1', [
    layerId,
  ]))
    await dropMosaic(sql, id);
}

async function shrinkMosaic(sql: Sql, mosaic: Mosaic, removed: readonly Source[]): Promise<void> {
  if (removed.length === 0) return;
  await updatePixelSize(sql, mosaic.id);
  for (const code of new Set(removed.map(({ srsCode }) => srsCode))) {
    await sql.query(
      `DELETE FROM mosaic_srs WHERE mosaic_id = $1 AND code = $2
       AND NOT EXISTS (SELECT 1 FROM source WHERE mosaic_id = $1 AND srs_code = $2)`,
      [mosaic.id, code],
    );
  }
  const edges = edgesOfExtents(mosaic);
  const isOnEdge = (source: Source): boolean =>
    edgesOfExtents(pyramidOfLeaving(source)).some((edge, index) => edge === edges[index]);
  if (!removed.some(isOnEdge)) return;
  const outermost = EXTENT_COLUMNS.map(
    (column, index) => `${index % 4 < 2 ? 'min' : 'max'}(${column}) AS ${column}`,
  );
  const [row] = await sql.query<ExtentRow>(`SELECT ${outermost} FROM source WHERE mosaic_id = $1`, [
    mosaic.id,
  ]);
  await (row.min_x === null ? dropMosaic(sql, mosaic.id) : setExtents(sql, mosaic.id, extentsOfRow(row)));
}

export async function deleteSources(sql: Sql, sources: readonly Source[]): Promise<void> {
  for (const source of sources) {
    const pyramid = pyramidOfLeaving(source);
    await sql.query('DELETE FROM source WHERE id = $1', [source.id]);
    await sql.query('UPDATE pyramid SET revision = NULL WHERE id = $1', [pyramid.id]);
  }
}

/** Returns the id of its new mosaic. */
export async function moveSource(sql: Sql, layerId: number, source: Source, period: string): Promise<number> {
  const { id, mosaic, srsCode } = source;
  const { box, lonLatBox } = pyramidOfLeaving(source);
  const mosaicId = await joinMosaic(sql, layerId, { ...mosaic, box, lonLatBox, srsCode, period });
  await sql.query('UPDATE source SET mosaic_id = $1 WHERE id = $2', [mosaicId, id]);
  await updatePixelSize(sql, mosaicId);
  return mosaicId;
}

/** After sources were deleted or moved. `mosaics` are the layer's, as they are now. */
export async function shrinkMosaics(
  sql: Sql,
  mosaics: readonly Mosaic[],
  gone: readonly Source[],
): Promise<void> {
  for (const mosaic of mosaics)
    await shrinkMosaic(
      sql,
      mosaic,
      gone.filter((source) => source.mosaic.id === mosaic.id),
    );
}
