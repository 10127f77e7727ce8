import { metresPerPixel } from '../../geo/scene.js';
import { type GroupMember, type Layer, type LayerSettings, layerKey, type Mosaic } from '../catalog.js';
import type { Sql } from './database.js';

interface LayerRow extends LayerSettings {
  id: number;
  name: string;
  revision: number;
  stretch_low: number | null;
  stretch_high: number | null;
}

export type MosaicRow = Record<
  | 'id'
  | 'layer_id'
  | 'scene'
  | 'base_scale'
  | 'lossless'
  | 'revision'
  | 'min_x'
  | 'min_y'
  | 'max_x'
  | 'max_y'
  | 'west'
  | 'south'
  | 'east'
  | 'north',
  number
>;

interface MemberRow {
  group_id: number;
  layer_id: number;
  min_metres_per_pixel: number | null;
  max_metres_per_pixel: number | null;
}

const LAYER_COLUMNS =
  'id, name, title, abstract, attribution, resampling, theme, stretch_low, stretch_high, revision';

export const MOSAIC_COLUMNS =
  'id, layer_id, scene, base_scale, lossless, revision, min_x, min_y, max_x, max_y, west, south, east, north';

export function mosaicFromRow(row: MosaicRow, layerName: string): Mosaic {
  return {
    id: row.id,
    layerName,
    scene: row.scene,
    baseScale: row.base_scale,
    lossless: row.lossless === 1,
    revision: row.revision,
    box: { minX: row.min_x, minY: row.min_y, maxX: row.max_x, maxY: row.max_y },
    lonLatBox: { minX: row.west, minY: row.south, maxX: row.east, maxY: row.north },
  };
}

/** Coarsest first. The scene settles a tie, so the order does not depend on which was imported first. */
function drawingOrder(a: Mosaic, b: Mosaic): number {
  return metresPerPixel(b.scene, b.baseScale) - metresPerPixel(a.scene, a.baseScale) || a.scene - b.scene;
}

/**
 * Every layer by its key. The statements share no snapshot: a change that lands between them raises the
 * revision, and so has the catalog read again.
 */
export async function readLayers(sql: Sql): Promise<Map<string, Layer>> {
  const layers = new Map<number, Layer & { srsCodes: string[]; mosaics: Mosaic[]; members: GroupMember[] }>();
  for (const row of await sql.query<LayerRow>(`SELECT ${LAYER_COLUMNS} FROM layer`)) {
    const { stretch_low: low, stretch_high: high, ...fields } = row;
    const stretch = low === null || high === null ? undefined : { low, high };
    layers.set(row.id, { ...fields, stretch, srsCodes: [], mosaics: [], members: [] });
  }
  for (const row of await sql.query<MosaicRow>(`SELECT ${MOSAIC_COLUMNS} FROM mosaic`)) {
    const layer = layers.get(row.layer_id);
    layer?.mosaics.push(mosaicFromRow(row, layer.name));
  }
  for (const row of await sql.query<{ layer_id: number; code: string }>(
    'SELECT layer_id, code FROM layer_srs',
  )) {
    layers.get(row.layer_id)?.srsCodes.push(row.code);
  }
  const members = await sql.query<MemberRow>(
    'SELECT group_id, layer_id, min_metres_per_pixel, max_metres_per_pixel FROM group_member ORDER BY position',
  );
  for (const row of members) {
    const layer = layers.get(row.layer_id);
    const range = {
      minMetresPerPixel: row.min_metres_per_pixel,
      maxMetresPerPixel: row.max_metres_per_pixel,
    };
    if (layer) layers.get(row.group_id)?.members.push({ layer, ...range });
  }
  for (const layer of layers.values()) {
    layer.mosaics.sort(drawingOrder);
    layer.srsCodes.sort();
  }
  const byKey = [...layers.values()].map((layer): [string, Layer] => [layerKey(layer.name), layer]);
  return new Map(byKey.sort(([a], [b]) => (a < b ? -1 : 1)));
}
