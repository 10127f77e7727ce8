import type { Box } from '../../geo/box.js';
import { metresPerPixel, sceneCrs, topScaleFor, unitsPerPixel } from '../../geo/scene.js';
import { halvingLevels } from '../../geo/tile-grid.js';
import {
  type Catalog,
  type GroupMember,
  type Layer,
  type LayerFacts,
  type LayerSettings,
  layerKey,
  type Mosaic,
} from '../catalog.js';
import { byRank } from '../stacking.js';
import type { LayerTarget } from '../tile-store.js';
import type { Sql, SqlValue } from './database.js';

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
  source_metres_per_pixel: number | null;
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
  // An importer of format 3 that was running during the upgrade leaves it null.
  const sourceMetres = row.source_metres_per_pixel ?? metresPerPixel(scene, row.base_scale);
  const pixels = 1 / unitsPerPixel(scene, 0);
  return {
    id,
    revision,
    layerName,
    period,
    scene,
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
    sourceMetresPerPixel: Number(sourceMetres.toPrecision(6)),
    firstScale: row.first_scale,
    levels: halvingLevels(row.first_scale, topScaleFor(row.first_scale)),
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

/** Of all periods, unless some are given. */
export async function readMosaics(
  sql: Sql,
  target: LayerTarget,
  periods?: Iterable<string>,
): Promise<Mosaic[]> {
  const ofLayer = `${SELECT_MOSAICS} WHERE layer_id = (SELECT id FROM layer WHERE name_key = $1)`;
  const key = keyOfTarget(target);
  const rows = periods ? [] : await sql.query<MosaicRow>(ofLayer, [key]);
  for (const period of new Set(periods))
    rows.push(...(await sql.query<MosaicRow>(`${ofLayer} AND period = $2`, [key, period])));
  return rows.map((row) => mosaicFromRow(row, target.name)).sort(drawingOrder);
}

export async function readPeriods(sql: Sql, target: LayerTarget): Promise<string[]> {
  const rows = await sql.query<{ period: string }>(
    "SELECT DISTINCT period FROM mosaic WHERE layer_id = (SELECT id FROM layer WHERE name_key = $1) AND period <> ''",
    [keyOfTarget(target)],
  );
  return rows.map(({ period }) => period).sort();
}

function factsFromRow(row: LayerRow): Omit<LayerFacts, 'isGroup'> {
  const { id, name, revision, title, abstract, attribution, resampling, theme } = row;
  const { stretch_low: low, stretch_high: high } = row;
  return {
    id,
    name,
    revision,
    title,
    abstract,
    attribution,
    resampling,
    theme,
    isPrivate: row.is_private === 1,
    timeUnit: row.time_unit,
    stretch: low === null || high === null ? undefined : { low, high },
  };
}

export async function readLayerFacts(sql: Sql, target: LayerTarget): Promise<LayerFacts | undefined> {
  const [row] = await sql.query<LayerRow & { is_group: 1 | null }>(
    `SELECT ${LAYER_COLUMNS}, (SELECT 1 FROM group_member WHERE group_id = layer.id LIMIT 1) AS is_group
     FROM layer WHERE name_key = $1`,
    [keyOfTarget(target)],
  );
  return row && { ...factsFromRow(row), isGroup: row.is_group === 1 };
}

/** By their keys, in order. `selectIds` is SQL for the ids of the layers, and must include the members of any group. */
async function readLayersWithIds(
  sql: Sql,
  selectIds: string,
  values: readonly SqlValue[],
): Promise<Map<string, Layer>> {
  const select = <Row>(text: string): Promise<Row[]> => sql.query<Row>(text, values);
  const layers = new Map<number, Layer & { srsCodes: string[]; mosaics: Mosaic[]; members: GroupMember[] }>();
  const byKey: [string, Layer][] = [];
  for (const row of await select<LayerRow>(`SELECT ${LAYER_COLUMNS} FROM layer WHERE id IN (${selectIds})`)) {
    const layer = { ...factsFromRow(row), srsCodes: [], mosaics: [], members: [] };
    layers.set(row.id, layer);
    byKey.push([row.name_key, layer]);
  }
  for (const row of await select<MosaicRow>(`${SELECT_MOSAICS} WHERE layer_id IN (${selectIds})`)) {
    const layer = layers.get(row.layer_id);
    layer?.mosaics.push(mosaicFromRow(row, layer.name));
  }
  const codes = await select<{ layer_id: number; code: string }>(
    `SELECT DISTINCT layer_id, code FROM mosaic_srs JOIN mosaic ON mosaic.id = mosaic_id WHERE layer_id IN (${selectIds})`,
  );
  for (const row of codes) layers.get(row.layer_id)?.srsCodes.push(row.code);
  const members = await select<MemberRow>(
    `SELECT group_id, layer_id, min_metres_per_pixel, max_metres_per_pixel FROM group_member
     WHERE group_id IN (${selectIds}) ORDER BY position`,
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

export function readLayers(sql: Sql): Promise<Map<string, Layer>> {
  return readLayersWithIds(sql, 'SELECT id FROM layer WHERE is_replacement = 0', []);
}

export async function readLayer(sql: Sql, target: LayerTarget): Promise<Layer | undefined> {
  const key = keyOfTarget(target);
  const withMembers = `SELECT id FROM layer WHERE name_key = $1
    UNION SELECT layer_id FROM group_member JOIN layer ON layer.id = group_id WHERE name_key = $1`;
  return (await readLayersWithIds(sql, withMembers, [key])).get(key);
}

export async function readPartialRevisions(
  sql: Sql,
): Promise<Pick<Catalog, 'publicRevision' | 'removalRevision'>> {
  const [row] = await sql.query<{ public_revision: number; removal_revision: number }>(
    'SELECT public_revision, removal_revision FROM store',
  );
  return { publicRevision: row?.public_revision ?? 0, removalRevision: row?.removal_revision ?? 0 };
}
