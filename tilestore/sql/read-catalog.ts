import type { Box } from '../../geo/box.js';
import { sceneCrs, topScaleFor, unitsPerPixel } from '../../geo/scene.js';
import {
  byRank,
  type Catalog,
  type GroupMember,
  type Layer,
  type LayerSettings,
  layerKey,
  type Mosaic,
} from '../catalog.js';
import type { LayerTarget } from '../tile-store.js';
import type { Sql } from './database.js';

interface LayerRow extends Omit<LayerSettings, 'isPrivate'> {
  is_private: number;
  time_unit: Layer['timeUnit'];
  id: number;
  name: string;
  name_key: string;
  revision: number;
  stretch_low: number | null;
  stretch_high: number | null;
}

export const EXTENT_COLUMNS = ['min_x', 'min_y', 'max_x', 'max_y', 'west', 'south', 'east', 'north'] as const;
export type ExtentRow = Record<(typeof EXTENT_COLUMNS)[number], number>;

interface MosaicRow extends ExtentRow {
  id: number;
  layer_id: number;
  period: string;
  scene: number;
  base_scale: number;
  first_scale: number;
  lossless: number;
  has_links: 1 | null;
  revision: number;
}

interface MemberRow {
  group_id: number;
  layer_id: number;
  min_metres_per_pixel: number | null;
  max_metres_per_pixel: number | null;
}

const LAYER_COLUMNS =
  'id, name, name_key, title, abstract, attribution, resampling, theme, is_private, time_unit, stretch_low, stretch_high, revision';

const SELECT_MOSAICS = `SELECT mosaic.*, revision,
  (SELECT 1 FROM source WHERE mosaic_id = mosaic.id AND link IS NOT NULL LIMIT 1) AS has_links
  FROM mosaic JOIN pyramid ON pyramid.id = mosaic.id`;

/** The row's name_key. No layer has a space in its name, so a replacement's key is no layer's. */
export function keyOfTarget({ name, isReplacement }: LayerTarget): string {
  return `${layerKey(name)}${isReplacement ? ' replacement' : ''}`;
}

export function extentsOfRow(row: ExtentRow): { box: Box; lonLatBox: Box } {
  return {
    box: { minX: row.min_x, minY: row.min_y, maxX: row.max_x, maxY: row.max_y },
    lonLatBox: { minX: row.west, minY: row.south, maxX: row.east, maxY: row.north },
  };
}

function mosaicFromRow(row: MosaicRow, layerName: string): Mosaic {
  const { id, revision, period, scene } = row;
  const pixels = 1 / unitsPerPixel(scene, 0);
  return {
    ...{ id, revision, layerName, period, scene },
    label: `layer ${layerName}, scene ${scene}`,
    crs: sceneCrs(scene),
    crsToPixel: [0, pixels, 0, 0, 0, -pixels],
    pixelBox: {
      minX: row.min_x * pixels,
      minY: -row.max_y * pixels,
      maxX: row.max_x * pixels,
      maxY: -row.min_y * pixels,
    },
    baseScale: row.base_scale,
    firstScale: row.first_scale,
    topScale: topScaleFor(row.first_scale),
    lossless: row.lossless === 1,
    hasLinks: row.has_links === 1,
    ...extentsOfRow(row),
  };
}

/** Within a rank, finer overviews go on top. No part of the order depends on which mosaic was made first. */
function drawingOrder(a: Mosaic, b: Mosaic): number {
  return (
    byRank(a, b) ||
    b.firstScale - a.firstScale ||
    Number(a.lossless) - Number(b.lossless) ||
    a.scene - b.scene
  );
}

export async function readMosaics(sql: Sql, target: LayerTarget): Promise<Mosaic[]> {
  const rows = await sql.query<MosaicRow>(
    `${SELECT_MOSAICS} WHERE layer_id = (SELECT id FROM layer WHERE name_key = $1)`,
    [keyOfTarget(target)],
  );
  return rows.map((row) => mosaicFromRow(row, target.name)).sort(drawingOrder);
}

/** Every layer, or every replacement, by its key. */
export async function readLayers(sql: Sql, isReplacement: boolean = false): Promise<Map<string, Layer>> {
  const layers = new Map<number, Layer & { srsCodes: string[]; mosaics: Mosaic[]; members: GroupMember[] }>();
  const byKey: [string, Layer][] = [];
  for (const row of await sql.query<LayerRow>(
    `SELECT ${LAYER_COLUMNS} FROM layer WHERE is_replacement = $1`,
    [Number(isReplacement)],
  )) {
    const {
      name_key: key,
      stretch_low: low,
      stretch_high: high,
      is_private: isPrivate,
      time_unit: timeUnit,
      ...fields
    } = row;
    const stretch = low === null || high === null ? undefined : { low, high };
    const layer = {
      ...fields,
      isPrivate: isPrivate === 1,
      timeUnit,
      stretch,
      srsCodes: [],
      mosaics: [],
      members: [],
    };
    layers.set(row.id, layer);
    byKey.push([key, layer]);
  }
  for (const row of await sql.query<MosaicRow>(SELECT_MOSAICS)) {
    const layer = layers.get(row.layer_id);
    layer?.mosaics.push(mosaicFromRow(row, layer.name));
  }
  for (const row of await sql.query<{ layer_id: number; code: string }>(
    'SELECT DISTINCT layer_id, code FROM mosaic_srs JOIN mosaic ON mosaic.id = mosaic_id',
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
  return new Map(byKey.sort(([a], [b]) => (a < b ? -1 : 1)));
}

export async function readLayer(sql: Sql, target: LayerTarget): Promise<Layer | undefined> {
  return (await readLayers(sql, target.isReplacement)).get(keyOfTarget(target));
}

export async function readPartialRevisions(
  sql: Sql,
): Promise<Pick<Catalog, 'publicRevision' | 'removalRevision'>> {
  const [row] = await sql.query<{ public_revision: number; removal_revision: number }>(
    'SELECT public_revision, removal_revision FROM store',
  );
  return { publicRevision: row?.public_revision ?? 0, removalRevision: row?.removal_revision ?? 0 };
}
