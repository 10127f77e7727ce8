// Chooses the system, the centre and the scale of a .pdf, and draws it.

import { A4, MILLIMETRES_PER_INCH } from '../../export/sheet/paper.js';
import { Sheet } from '../../export/sheet/sheet.js';
import { type Box, centreOf, isFinitePoint, outlineOf, type Point } from '../../geo/box.js';
import { type Crs, LON_LAT } from '../../geo/crs.js';
import { projectLonLatBox } from '../../geo/extent.js';
import { metresBetween } from '../../geo/sphere.js';
import { utmCrs, zoneOf } from '../../geo/utm.js';
import type { Renderer } from '../../render/renderer.js';
import { invalidOption } from '../../runtime/option-rules.js';
import {
  finestSourceMetresPerPixel,
  type Layer,
  mosaicsOf,
  narrowLonLatExtent,
} from '../../tilestore/catalog.js';
import { boxOf, checkDegrees, crsOf, gridsOf } from '../drawing-options.js';
import { boxOfAll } from './map-view.js';
import type { DrawnMap, MapOptions } from './options.js';

const ROUND_SCALES = [1, 2, 3, 4, 5, 6, 7].flatMap((power) =>
  [1, 1.5, 2, 2.5, 4, 5, 7.5].map((digits) => digits * 10 ** power),
);
/** With only a centre, the scale is one at which the imagery has about so many pixels to the inch. */
const SHARP_DPI = 200;
/** The sphere that measures it is itself up to 0.6% off. */
const SCALE_TOLERANCE = 0.012;

function isTrueToScale(crs: Crs, [x, y]: Point): boolean {
  const step = 100 / crs.metresPerUnit;
  const errors = [[x + step, y] as const, [x, y + step] as const].map((point) =>
    Math.abs(metresBetween(crs.toLonLat([x, y]), crs.toLonLat(point)) / 100 - 1),
  );
  return !crs.isGeographic && Math.max(...errors) < SCALE_TOLERANCE;
}

/** The ground to show: a box, or else only a centre. */
function groundOf(
  layers: readonly Layer[],
  lonLat: Point | undefined,
  options: MapOptions,
): { crs: Crs; centre: Point; box?: Box } {
  const { srs } = options;
  const bbox = options.bbox && boxOf(options.bbox);
  const mosaics = layers.flatMap(mosaicsOf);
  const given = srs === undefined ? undefined : crsOf(srs);
  if (bbox) checkDegrees(bbox, given ?? LON_LAT);
  const crs = given ?? utmCrs(zoneOf(lonLat ?? centreOf(bbox ?? narrowLonLatExtent(mosaics))));
  const wantedBox = (): Box | undefined => {
    if (!bbox) return boxOfAll(mosaics, crs);
    return given ? bbox : projectLonLatBox(bbox, crs)?.box;
  };
  const box = lonLat ? undefined : wantedBox();
  const centre = lonLat ? crs.fromLonLat(lonLat) : box && centreOf(box);
  if (!centre || !isFinitePoint(centre))
    throw invalidOption(`${crs.code} cannot show that ground. Give another --srs.`);
  if (given && !isTrueToScale(crs, centre))
    throw invalidOption(
      `${crs.code} is not true to scale there, and a sheet must be. Leave out --srs to get UTM, or give a local projection.`,
    );
  return { crs, centre, box };
}

export async function drawSheet(
  renderer: Renderer,
  layers: readonly Layer[],
  lonLat: Point | undefined,
  options: MapOptions,
  signal: AbortSignal | undefined,
): Promise<DrawnMap> {
  const { paper = A4, landscape, styles = ['UtmGrid'] } = options;
  const [short, long] = paper.millimetres;
  const { crs, centre, box } = groundOf(layers, lonLat, options);
  const sheet = new Sheet(landscape ? [long, short] : [short, long], layers);
  const [width, height] = sheet.paperMetres;
  const fitting = box
    ? Math.max((box.maxX - box.minX) / width, (box.maxY - box.minY) / height) * crs.metresPerUnit
    : (finestSourceMetresPerPixel(layers.flatMap(mosaicsOf)) * SHARP_DPI * 1000) / MILLIMETRES_PER_INCH;
  const roundFitting = ROUND_SCALES.find((scale) => scale >= fitting) ?? Math.ceil(fitting);
  const scale = options.scale ?? roundFitting;
  if (!outlineOf(sheet.boxOf({ crs, centre, scale }), 1).every((corner) => isTrueToScale(crs, corner)))
    throw invalidOption(
      'The sheet would cover too much of the earth to have one true scale. Give a --center and a smaller number for --scale, or write a .png.',
    );
  const { data, query, dpi } = await sheet.draw(
    renderer,
    {
      crs,
      centre,
      scale,
      grids: styles.flatMap(gridsOf),
    },
    signal,
  );
  const notes: string[] = [];
  if (box && scale < fitting)
    notes.push(
      `The sheet holds only the middle of the ${options.bbox ? 'box' : 'imagery'}. All of it fits at --scale ${roundFitting}.`,
    );
  if (sheet.missingCharacters.length > 0)
    notes.push(`The font lacks ${sheet.missingCharacters.join('')}, so the margin shows "?" there.`);
  const size = `${paper.name}${landscape ? ' landscape' : ''}`;
  return {
    data,
    query,
    description: `${size} at 1:${scale.toLocaleString('en-US')} in ${crs.code}, with imagery at ${dpi} dpi`,
    notes,
  };
}
