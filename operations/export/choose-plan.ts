// From the options of `export` to the kind of file and its tiles.

import { extname } from 'node:path';
import type { ArchiveKind } from '../../export/archives/archive.js';
import { COG } from '../../export/archives/cog.js';
import { GEOPACKAGE } from '../../export/archives/geopackage.js';
import { MBTILES } from '../../export/archives/mbtiles.js';
import { PMTILES } from '../../export/archives/pmtiles.js';
import { findExportedFiles, withCoveredGround } from '../../export/exported-files.js';
import { commonCrsOf, type ExportPlan, planCog, planWebTiles } from '../../export/plan-export.js';
import { WORLD } from '../../geo/box.js';
import { LON_LAT, WEB_MERCATOR } from '../../geo/crs.js';
import { lonLatBoxOf, projectLonLatBox } from '../../geo/extent.js';
import { geoTiffObjection } from '../../render/geotiff.js';
import { invalidOption } from '../../runtime/option-rules.js';
import type { Layer } from '../../tilestore/catalog.js';
import type { TileStore } from '../../tilestore/tile-store.js';
import { boxOf, checkDegrees, crsOf, gridsOf } from '../drawing-options.js';
import type { ExportOptions } from './export-types.js';

const KINDS = [MBTILES, PMTILES, GEOPACKAGE, COG];
/** GDAL refuses a TIFF whose table of tiles takes over 2 GB, which is about so many pixels. */
const MOST_COG_PIXELS = 2 ** 45;

export function kindOf({ output, zoom, srs, resolution }: ExportOptions): ArchiveKind {
  if (zoom && (srs !== undefined || resolution))
    throw invalidOption('--zoom chooses the system and the resolution, so leave out --srs and --resolution.');
  const kind = KINDS.find(({ extensions }) => extensions.includes(extname(output).slice(1).toLowerCase()));
  if (!kind)
    throw invalidOption(
      `The name ${output} does not tell the format. End it in .mbtiles, .pmtiles, .gpkg or .tif.`,
    );
  if (kind !== COG && (srs !== undefined || resolution))
    throw invalidOption(
      `${output} holds Web Mercator tiles, so --srs and --resolution do not apply. Give --zoom and any --bbox in degrees, or write a .tif.`,
    );
  if (srs !== undefined && geoTiffObjection(crsOf(srs)))
    throw invalidOption(`GeoTIFF has no code for ${srs}. Give another --srs.`);
  return kind;
}

export async function choosePlan(
  store: TileStore,
  layers: readonly Layer[],
  kind: ArchiveKind,
  options: ExportOptions,
): Promise<ExportPlan> {
  const { output, zoom: zooms, srs, resolution } = options;
  const bbox = options.bbox && boxOf(options.bbox);
  const given = srs === undefined ? undefined : crsOf(srs);
  if (bbox) checkDegrees(bbox, given ?? LON_LAT);
  const found = await findExportedFiles(store, layers, bbox && lonLatBoxOf(bbox, given ?? LON_LAT, WORLD));
  const isCog = kind === COG;
  const crs = given ?? (isCog && !zooms ? commonCrsOf(found) : WEB_MERCATOR);
  const box = bbox && !given ? projectLonLatBox(bbox, crs)?.box : bbox;
  if (bbox && !box)
    throw invalidOption(`${crs.code} cannot show the ground of --bbox. Write a .tif with another --srs.`);
  // A grid is drawn on a file's empty ground too.
  const hasGrid = options.styles?.some((style) => gridsOf(style).length > 0);
  const files = hasGrid ? found : await withCoveredGround(store, found, crs);
  if (!isCog) return planWebTiles(files, layers, { crs, box, zooms });
  const plan = planCog(files, layers, { crs, box, zooms, groundMetresPerPixel: resolution });
  const { width, height } = plan.levels[plan.levels.length - 1].view;
  if (width * height > MOST_COG_PIXELS || Math.max(width, height) >= 2 ** 31)
    throw invalidOption(
      `${output} would be ${width} x ${height} pixels, which no program could open. Give a --bbox or a coarser --resolution.`,
    );
  return plan;
}
