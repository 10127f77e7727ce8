// Chooses an export's levels, and finds the tiles of each that may have imagery.
// They come from the files' boxes and from a sparse file's stored tiles, so an export passes over most empty ground.
import { type Box, centreOf, grow, intersection, type Point, union } from '../geo/box.js';
import { type Crs, groundMetresPerUnit, LON_LAT, RADIANS_PER_DEGREE, WEB_MERCATOR } from '../geo/crs.js';
import { findCrs } from '../geo/crs-registry.js';
import { sceneCrs } from '../geo/scene.js';
import type { View } from '../geo/view.js';
import { mercatorMetresPerPixel, zoomFor } from '../geo/web-tiles.js';
import { narrowExtent } from '../geo/wrapped-extent.js';
import { geoTiffObjection } from '../render/geotiff.js';
import { visibleLayers } from '../render/map-query.js';
import { TerrawmsError } from '../runtime/errors.js';
import type { Layer } from '../tilestore/catalog.js';
import { hasPyramid } from '../tilestore/format-2.js';
import { boxOfFile, type ExportedFile, turnsOf } from './exported-files.js';
import { cogLevels, type ExportLevel, tileRangeOf, webLevel } from './level.js';
import { commonRanges, disjointRanges } from './tile-order.js';

/** A file's edge that is this near to a pixel's edge is on it. */
const ROUNDING_PIXELS = 0.01;
/** GDAL and QGIS start the picture at the box's corner. So that lies on a pixel's corner, in this many coarser zooms too. */
const ALIGNED_ZOOMS = 3;
/** Coarser levels and overviews spread a file's edge. This is well beyond it, in the export's pixels. */
const SPREAD_PIXELS = 32;

export interface ExportPlan {
  /** From coarse to fine. No two ranges of a level overlap. */
  readonly levels: readonly (ExportLevel & { readonly ranges: readonly Box[] })[];
  /** Around the imagery, in the levels' system. */
  readonly box: Box;
  /** Where a web map should open. For imagery across 180 degrees, it runs past the world's eastern edge. */
  readonly narrowBox?: Box;
}

export interface ExportChoices {
  readonly crs: Crs;
  /** In that system. */
  readonly box?: Box;
  readonly zooms?: readonly [first: number, last: number];
  readonly groundMetresPerPixel?: number;
}

interface FileBox {
  readonly layerId: number;
  readonly box: Box;
}

/** The parts of the files that lie in the given box, or in any of its turns. */
function fileBoxesOf(
  files: readonly ExportedFile[],
  crs: Crs,
  within: readonly Box[] | undefined,
): FileBox[] {
  return files.flatMap((file) => {
    const whole = boxOfFile(file, crs);
    if (!whole) return [];
    const parts = within?.flatMap((limit) =>
      turnsOf(whole, crs).flatMap((turn) => intersection(turn, limit) ?? []),
    );
    return (parts ?? [whole]).map((box) => ({ layerId: file.layerId, box }));
  });
}

/** Where the files may have pixels, in every turn. Undefined if that is all over their boxes. */
function coveredBoxesOf(files: readonly ExportedFile[], crs: Crs): FileBox[] | undefined {
  if (!files.some(({ coveredGround }) => coveredGround)) return undefined;
  return files.flatMap((file) => {
    const boxes = file.coveredGround ?? [boxOfFile(file, crs) ?? []].flat();
    return boxes.flatMap((box) => turnsOf(box, crs)).map((box) => ({ layerId: file.layerId, box }));
  });
}

function extentOf(boxes: readonly FileBox[]): Box {
  if (boxes.length > 0) return boxes.map(({ box }) => box).reduce(union);
  throw new TerrawmsError(
    'not-found',
    'There is no imagery to export there. "terrawms layers" lists the extent of each layer. If you gave --srs, it must be able to show the imagery, and --bbox must be in its units.',
  );
}

/** A group draws each member only at some scales. */
function withRanges(
  levels: readonly ExportLevel[],
  layers: readonly Layer[],
  boxes: readonly FileBox[],
  covered: readonly FileBox[] | undefined,
): ExportPlan['levels'] {
  return levels.map((level) => {
    const shown = new Set(visibleLayers({ layers, view: level.view }).map(({ id }) => id));
    const { box: whole, width, height } = level.view;
    const rangesOf = (parts: readonly FileBox[], marginPixels: number): Box[] => {
      const marginX = (marginPixels * (whole.maxX - whole.minX)) / width;
      const marginY = (marginPixels * (whole.maxY - whole.minY)) / height;
      const shownParts = parts.filter(({ layerId }) => shown.has(layerId));
      return shownParts.flatMap(({ box }) => tileRangeOf(level, grow(box, marginX, marginY)) ?? []);
    };
    const inFiles = rangesOf(boxes, 0);
    const ranges = covered
      ? commonRanges(inFiles, rangesOf(covered, SPREAD_PIXELS))
      : disjointRanges(inFiles);
    return { ...level, ranges };
  });
}

/** Readers open the last zoom, and would find it blank. */
function withoutEmptyEnds(levels: ExportPlan['levels']): ExportPlan['levels'] {
  const hasTiles = levels.map(({ ranges }) => ranges.length > 0);
  return hasTiles.includes(true)
    ? levels.slice(hasTiles.indexOf(true), hasTiles.lastIndexOf(true) + 1)
    : levels;
}

/** Web Mercator enlarges a file least where it is nearest to the equator. */
function zoomOfFile({ source, lonLatBox: { minY, maxY } }: ExportedFile): number {
  const latitude = Math.max(minY, -maxY, 0);
  return zoomFor((source.metresPerPixel * (1 + ROUNDING_PIXELS)) / Math.cos(latitude * RADIANS_PER_DEGREE));
}

export function planWebTiles(
  files: readonly ExportedFile[],
  layers: readonly Layer[],
  { box, zooms }: ExportChoices,
): ExportPlan {
  const world = webLevel(0).view.box;
  const within = box
    ? turnsOf(box, WEB_MERCATOR).flatMap((turn) => intersection(turn, world) ?? [])
    : [world];
  const boxes = fileBoxesOf(files, WEB_MERCATOR, within);
  const extent = extentOf(boxes);
  const [first, last] = zooms ?? [0, files.reduce((most, file) => Math.max(most, zoomOfFile(file)), 0)];
  const levels = Array.from({ length: last - first + 1 }, (_, index) => webLevel(first + index));
  const metres = mercatorMetresPerPixel(Math.max(last - ALIGNED_ZOOMS, 0));
  const { box: aligned } = viewOnGrid(extent, WEB_MERCATOR, { size: [metres, metres], origin: [0, 0] });
  return {
    levels: withoutEmptyEnds(withRanges(levels, layers, boxes, coveredBoxesOf(files, WEB_MERCATOR))),
    box: aligned,
    narrowBox: narrowExtent(
      boxes.map((part) => part.box),
      world.maxX - world.minX,
    ),
  };
}

/** The system that all of the files came in, or else their common zone, or else lon/lat. */
export function commonCrsOf(files: readonly ExportedFile[]): Crs {
  const [code, ...otherCodes] = new Set(files.map(({ source }) => source.srsCode));
  const own = code && otherCodes.length === 0 ? findCrs(code) : undefined;
  if (own && !geoTiffObjection(own)) return own;
  const scenes = [...new Set(files.map(({ source }) => source.mosaic.scene))];
  return scenes.length === 1 ? sceneCrs(scenes[0]) : LON_LAT;
}

/** By default the finest file's own pixels, so that it is not resampled. */
function pixelGridOf(
  files: readonly ExportedFile[],
  box: Box,
  choices: ExportChoices,
): { size: Point; origin: Point } {
  const { crs, zooms, groundMetresPerPixel } = choices;
  if (zooms)
    return { size: [mercatorMetresPerPixel(zooms[1]), mercatorMetresPerPixel(zooms[1])], origin: [0, 0] };
  const { source } = files.reduce((best, file) =>
    file.source.metresPerPixel < best.source.metresPerPixel ? file : best,
  );
  if (hasPyramid(source) && source.pyramid.crs.definition === crs.definition && !groundMetresPerPixel) {
    const { crsToPixel, crsBox } = source.pyramid;
    const [, across, skewX, , skewY, down] = crsToPixel;
    if (skewX === 0 && skewY === 0)
      return { size: [Math.abs(1 / across), Math.abs(1 / down)], origin: [crsBox.minX, crsBox.maxY] };
  }
  const metres = groundMetresPerPixel ?? source.metresPerPixel;
  const [eastward, northward] = groundMetresPerUnit(crs, centreOf(box));
  return { size: [metres / eastward, metres / northward], origin: [box.minX, box.maxY] };
}

function viewOnGrid(box: Box, crs: Crs, { size, origin }: ReturnType<typeof pixelGridOf>): View {
  const spanOf = (from: number, to: number, axis: number): { min: number; max: number; pixels: number } => {
    const first = Math.floor((from - origin[axis]) / size[axis] + ROUNDING_PIXELS);
    const pixels = Math.max(Math.ceil((to - origin[axis]) / size[axis] - ROUNDING_PIXELS) - first, 1);
    const min = origin[axis] + first * size[axis];
    const max = origin[axis] + (first + pixels) * size[axis];
    return { min, max, pixels };
  };
  const across = spanOf(box.minX, box.maxX, 0);
  const up = spanOf(box.minY, box.maxY, 1);
  const aligned = { minX: across.min, minY: up.min, maxX: across.max, maxY: up.max };
  return { crs, box: aligned, width: across.pixels, height: up.pixels };
}

export function planCog(
  files: readonly ExportedFile[],
  layers: readonly Layer[],
  choices: ExportChoices,
): ExportPlan {
  const { crs } = choices;
  const boxes = fileBoxesOf(files, crs, choices.box && [choices.box]);
  const extent = extentOf(boxes);
  const view = viewOnGrid(extent, crs, pixelGridOf(files, extent, choices));
  return { levels: withRanges(cogLevels(view), layers, boxes, coveredBoxesOf(files, crs)), box: view.box };
}
