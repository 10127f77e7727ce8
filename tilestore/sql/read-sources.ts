import { type Affine, applyAffine, invertAffine } from '../../geo/affine.js';
import {
  type Box,
  boxAround,
  boxOfSize,
  centreOf,
  edgesOf,
  grow,
  intersection,
  outlineOf,
  shiftBox,
} from '../../geo/box.js';
import { type Crs, longitudeNear } from '../../geo/crs.js';
import { findCrs } from '../../geo/crs-registry.js';
import { buildCrs } from '../../geo/systems/build-crs.js';
import { halvingLevels, type ImageLevel, topLevelOfImage } from '../../geo/tile-grid.js';
import { layerKey, type Mosaic } from '../catalog.js';
import { StaleCatalogError } from '../errors.js';
import { mayShowAt } from '../format-2.js';
import type { SourcePyramid } from '../pyramid.js';
import { byStacking } from '../stacking.js';
import type { LinkedAddress, Source } from '../tile-store.js';
import type { Dialect, Sql } from './database.js';
import { EXTENT_COLUMNS, type ExtentRow, extentsOfRow } from './read-catalog.js';

/** For a file with no pyramid, all but the name and the position are null. */
interface PyramidRow extends ExtentRow {
  pyramid_id: number | null;
  revision: number;
  name: string;
  position: number;
  width: number;
  height: number;
  srs_code: string | null;
  description: string;
  pixel_to_crs: string;
  link: string | null;
}

export interface SourceRow extends PyramidRow {
  id: number;
  mosaic_id: number;
  period: string;
  content_hash: string;
  image_hash: string | null;
  item_id: string | null;
  sidecar_kinds: string | null;
  options_hash: string;
  capture_date: string | null;
  metres_per_pixel: number;
  outline: string;
  tile_count: number | null;
  byte_count: number | null;
}

const PYRAMID_COLUMNS = `pyramid_id, pyramid.revision, source.name, position, width, height, srs_code, description,
  pixel_to_crs, link, ${EXTENT_COLUMNS.map((column) => `source.${column}`)}`;
const JOINED_SOURCES = 'source LEFT JOIN pyramid ON pyramid.id = pyramid_id LEFT JOIN crs ON crs.id = crs_id';
export const SELECT_SOURCES: string = `SELECT source.id, mosaic_id, home.period, content_hash, image_hash, options_hash,
  item_id, sidecar_kinds, capture_date, metres_per_pixel, outline, source.tile_count, byte_count, ${PYRAMID_COLUMNS}
  FROM ${JOINED_SOURCES} LEFT JOIN mosaic AS home ON home.id = mosaic_id`;

const SOURCES_PER_PAGE = 2000;
/** A footprint is within this of its file's true outline. */
const FOOTPRINT_ERROR_DEGREES = 1e-5;

const crsByDescription = new Map<string, Crs>();

/** By its code where it has one, so that a map in that system needs no projecting. */
function crsOfRow({ srs_code: code, description }: PyramidRow): Crs {
  const known = (code && findCrs(code)) || crsByDescription.get(description);
  if (known) return known;
  const crs = buildCrs(JSON.parse(description));
  crsByDescription.set(description, crs);
  return crs;
}

/** What a store itself reads of a link's JSON. These fields are the same in every version of it. */
interface LinkOutline {
  readonly address: string;
  readonly levels: readonly Omit<ImageLevel, 'number'>[];
}

function layoutOf(row: PyramidRow): Pick<SourcePyramid, 'levels' | 'link'> {
  if (row.link === null) return { levels: halvingLevels(0, topLevelOfImage(row)), link: undefined };
  const { address, levels }: LinkOutline = JSON.parse(row.link);
  return {
    levels: levels.map(({ tileWidth, tileHeight, factors }, number) => ({
      number,
      tileWidth,
      tileHeight,
      factors,
    })),
    link: { address, text: row.link },
  };
}

function pyramidFromRow(row: PyramidRow, { layerName }: Mosaic): SourcePyramid | undefined {
  const { pyramid_id: id, revision, position, width, height } = row;
  if (id === null) return undefined;
  const pixelToCrs: Affine = JSON.parse(row.pixel_to_crs);
  const pixelBox = boxOfSize({ width, height });
  const { levels, link } = layoutOf(row);
  const { box, lonLatBox } = extentsOfRow(row);
  return {
    id,
    revision,
    position,
    label: `layer ${layerName}, file ${row.name}`,
    crs: crsOfRow(row),
    crsToPixel: invertAffine(pixelToCrs),
    pixelBox,
    crsBox: boxAround(outlineOf(pixelBox, 1).map((corner) => applyAffine(pixelToCrs, corner))),
    levels,
    link,
    imageSize: { width, height },
    box,
    lonLatBox,
  };
}

/** Those of the rows that belong to one of the mosaics, bottom first. */
export function sourcesFromRows(rows: readonly SourceRow[], mosaics: readonly Mosaic[]): Source[] {
  const mosaicById = new Map(mosaics.map((mosaic) => [mosaic.id, mosaic]));
  const sources = rows.flatMap((row): Source[] => {
    const mosaic = mosaicById.get(row.mosaic_id);
    if (!mosaic) return [];
    return [
      {
        id: row.id,
        name: row.name,
        position: row.position,
        mosaic,
        captureDate: row.capture_date,
        metresPerPixel: row.metres_per_pixel,
        srsCode: row.srs_code,
        contentHash: row.content_hash,
        imageHash: row.image_hash,
        itemId: row.item_id,
        sidecarKinds: row.sidecar_kinds?.split(',') ?? [],
        optionsHash: row.options_hash,
        footprint: JSON.parse(row.outline).coordinates[0].slice(0, -1),
        pyramid: pyramidFromRow(row, mosaic),
        tiles: row.tile_count,
        bytes: row.byte_count,
      },
    ];
  });
  return sources.sort(byStacking);
}

export async function listSources(sql: Sql, mosaics: readonly Mosaic[]): Promise<Source[]> {
  const pages: SourceRow[][] = [];
  for (const { id } of mosaics) {
    for (let after = [-1, 0]; ; ) {
      const rows = await sql.query<SourceRow>(
        `${SELECT_SOURCES} WHERE mosaic_id = $1 AND position >= $2 AND (position > $2 OR source.id > $3)
         ORDER BY position, source.id LIMIT ${SOURCES_PER_PAGE}`,
        [id, ...after],
      );
      pages.push(rows);
      if (rows.length < SOURCES_PER_PAGE) break;
      after = [rows[rows.length - 1].position, rows[rows.length - 1].id];
    }
  }
  return sourcesFromRows(pages.flat(), mosaics);
}

export async function* listLinks(sql: Sql): AsyncGenerator<LinkedAddress> {
  for (let lastId = 0; ; ) {
    const rows = await sql.query<{ id: number; layer_name: string; link: string }>(
      `SELECT source.id, layer.name AS layer_name, link
       FROM source JOIN mosaic ON mosaic.id = mosaic_id JOIN layer ON layer.id = layer_id
       WHERE source.id > $1 AND link IS NOT NULL ORDER BY source.id LIMIT ${SOURCES_PER_PAGE}`,
      [lastId],
    );
    for (const row of rows) {
      const { address }: LinkOutline = JSON.parse(row.link);
      yield { layerName: row.layer_name, address };
    }
    if (rows.length < SOURCES_PER_PAGE) return;
    lastId = rows[rows.length - 1].id;
  }
}

/** A footprint that crosses 180 degrees runs on past it, so a box is looked for in each turn of the globe. */
function turnsOf(lonLatBox: Box, mosaics: readonly Mosaic[]): Box[] {
  return [0, -360, 360]
    .map((turn) => grow(shiftBox(lonLatBox, turn), FOOTPRINT_ERROR_DEGREES))
    .filter((box) => mosaics.some((mosaic) => intersection(box, mosaic.lonLatBox)));
}

export async function findSourcesIn(
  sql: Sql,
  dialect: Dialect,
  mosaics: readonly Mosaic[],
  lonLatBox: Box,
): Promise<Source[]> {
  const [given, latitude] = centreOf(lonLatBox);
  const longitude = longitudeNear(given, 0);
  const wanted = shiftBox(lonLatBox, longitude - given);
  const rowById = new Map<number, SourceRow>();
  // The "+ 0" keeps the planner to the spatial index.
  const query = `${SELECT_SOURCES} WHERE source.id IN (${dialect.selectSourcesIn})
    AND layer_id + 0 = (SELECT id FROM layer WHERE name_key = $5)`;
  for (const layerName of new Set(mosaics.map((mosaic) => mosaic.layerName))) {
    for (const box of turnsOf(wanted, mosaics)) {
      const rows = await sql.query<SourceRow>(query, [...edgesOf(box), layerKey(layerName)]);
      for (const row of rows) rowById.set(row.id, row);
    }
  }
  for (const mosaic of mosaics.filter((each) => turnsOf(wanted, [each]).length > 0)) {
    // Asked last, so that the files of a mosaic which has just been replaced do not pass for none.
    const [row] = await sql.query<{ revision: number | null }>('SELECT revision FROM pyramid WHERE id = $1', [
      mosaic.id,
    ]);
    if ((row?.revision ?? -1) < mosaic.revision) throw new StaleCatalogError(mosaic);
  }
  return sourcesFromRows([...rowById.values()], mosaics)
    .filter((source) => mayShowAt(source, [longitude, latitude]))
    .reverse();
}

export async function readSourcesIn(
  sql: Sql,
  dialect: Dialect,
  mosaic: Mosaic,
  lonLatBox: Box,
): Promise<SourcePyramid[]> {
  const pyramidById = new Map<number, SourcePyramid>();
  for (const box of turnsOf(lonLatBox, [mosaic])) {
    // One statement, so that the mosaic's revision is that of the list.
    const rows = await sql.query<PyramidRow & { mosaic_revision: number | null }>(
      `SELECT merged.revision AS mosaic_revision, found.* FROM pyramid AS merged LEFT JOIN (
         SELECT ${PYRAMID_COLUMNS} FROM ${JOINED_SOURCES}
         WHERE source.id IN (${dialect.selectSourcesIn}) AND mosaic_id + 0 = $5
       ) AS found ON true WHERE merged.id = $5`,
      [...edgesOf(box), mosaic.id],
    );
    if ((rows[0]?.mosaic_revision ?? -1) < mosaic.revision) throw new StaleCatalogError(mosaic);
    for (const row of rows) {
      const pyramid = pyramidFromRow(row, mosaic);
      if (pyramid) pyramidById.set(pyramid.id, pyramid);
    }
  }
  return [...pyramidById.values()];
}
