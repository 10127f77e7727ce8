import { type Point, ringContains } from '../../geo/box.js';
import { longitudeNear } from '../../geo/crs.js';
import { type Layer, layerKey } from '../catalog.js';
import type { Fingerprint, NewSource, Source } from '../tile-store.js';
import type { Dialect, Sql } from './database.js';

interface SourceRow {
  id: number;
  mosaic_id: number;
  name: string;
  capture_date: string | null;
  metres_per_pixel: number;
  outline: string;
}

export async function insertSource(sql: Sql, mosaicId: number, source: NewSource): Promise<void> {
  // Nine decimals are a tenth of a millimetre.
  const ring = [...source.footprint, source.footprint[0]].map((lonLat) =>
    lonLat.map((degrees) => Number(degrees.toFixed(9))),
  );
  const outline = JSON.stringify({ type: 'Polygon', coordinates: [ring] });
  await sql.query(
    `INSERT INTO source (mosaic_id, name, content_hash, options_hash, capture_date, metres_per_pixel, outline)
     VALUES ($1, $2, $3, $4, $5, $6, $7)`,
    [
      mosaicId,
      source.name,
      source.contentHash,
      source.optionsHash,
      source.captureDate,
      source.metresPerPixel,
      outline,
    ],
  );
}

async function layerHas(
  sql: Sql,
  layerName: string,
  condition: string,
  values: readonly string[],
): Promise<boolean> {
  // CROSS JOIN has SQLite start from the condition's index, and not walk all of the layer's sources.
  const rows = await sql.query(
    `SELECT 1 FROM source CROSS JOIN mosaic CROSS JOIN layer
     WHERE (${condition}) AND mosaic.id = source.mosaic_id AND layer.id = mosaic.layer_id AND layer.name_key = $3 LIMIT 1`,
    [...values, layerKey(layerName)],
  );
  return rows.length > 0;
}

export function sourceExists(
  sql: Sql,
  layerName: string,
  { contentHash, optionsHash }: Fingerprint,
): Promise<boolean> {
  return layerHas(sql, layerName, 'content_hash = $1 AND options_hash = $2', [contentHash, optionsHash]);
}

export function similarSourceExists(
  sql: Sql,
  layerName: string,
  { contentHash, name }: Pick<NewSource, 'name' | 'contentHash'>,
): Promise<boolean> {
  return layerHas(sql, layerName, 'content_hash = $1 OR source.name = $2', [contentHash, name]);
}

export async function selectSourcesAt(
  sql: Sql,
  dialect: Dialect,
  layer: Layer,
  lonLat: Point,
): Promise<Source[]> {
  const heightOf = new Map(layer.mosaics.map((mosaic, height) => [mosaic.id, height]));
  const found: (SourceRow & { height: number })[] = [];
  const longitude = longitudeNear(lonLat[0], 0);
  // A footprint that crosses 180 degrees runs on past it, to the east or the west.
  for (const turn of [longitude, longitude - 360 * Math.sign(longitude || -1)]) {
    const rows = await sql.query<SourceRow>(
      `SELECT id, mosaic_id, name, capture_date, metres_per_pixel, outline FROM source
       WHERE id IN (${dialect.selectSourcesNear})`,
      [turn, lonLat[1]],
    );
    for (const row of rows) {
      const height = heightOf.get(row.mosaic_id);
      if (height === undefined || found.some(({ id }) => id === row.id)) continue;
      if (ringContains(JSON.parse(row.outline).coordinates[0], [turn, lonLat[1]]))
        found.push({ ...row, height });
    }
  }
  return found
    .sort((a, b) => b.height - a.height || b.id - a.id)
    .map((row) => ({ name: row.name, captureDate: row.capture_date, metresPerPixel: row.metres_per_pixel }));
}
