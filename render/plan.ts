// Works out which tiles a map needs, and how to warp each, before anything is read.
import {
  type Box,
  boxAround,
  centreOf,
  grow,
  intersection,
  outlineOf,
  type Point,
  shiftX,
} from '../geo/box.js';
import { type Crs, longitudeNear } from '../geo/crs.js';
import { type ProjectedExtent, projectLonLatBox } from '../geo/extent.js';
import {
  affineCell,
  MESH_TOLERANCE_PIXELS,
  type MeshCell,
  meshSteps,
  type Projector,
  splitCell,
  stepsOf,
} from '../geo/mesh.js';
import {
  GEOGRAPHIC_SCENE,
  isPlaneOf,
  scaleAtOrFinerThan,
  sceneCrs,
  topScaleFor,
  unitsPerPixel,
} from '../geo/scene.js';
import { type TileAddress, tilesIn } from '../geo/tile-grid.js';
import { crsToPixel, pixelToCrs, type View } from '../geo/view.js';
import { MAX_CELL_PIXELS, WINDOW_MARGIN_PIXELS } from '../raster/warp.js';
import type { Mosaic } from '../tilestore/catalog.js';

/** One warp from one level of a mosaic. Source positions are in that level's pixels. */
export interface WarpStep {
  readonly cell: MeshCell;
  readonly tiles: readonly TileAddress[];
  readonly clip: Box;
  readonly reach: number;
}

/** A view up to this much finer than a level takes that level, and a quarter of the tiles, for 0.03 dB. */
const LEVEL_TOLERANCE = 2 ** (1 / 4);
/** A world that runs on past 180 degrees repeats, as far as 540 degrees either way. */
const WORLD_COPIES = [-2, -1, 0, 1, 2];
const WORLDS_EITHER_WAY = 1.5;
const CACHED_EXTENTS_PER_MOSAIC = 8;

const extentsByMosaic = new WeakMap<Mosaic, Map<string, ProjectedExtent | undefined>>();

function extentIn(crs: Crs, mosaic: Mosaic): ProjectedExtent | undefined {
  if (isPlaneOf(crs, mosaic.scene)) return { box: mosaic.box, isWhole: true };
  const extents = extentsByMosaic.get(mosaic) ?? new Map<string, ProjectedExtent | undefined>();
  extentsByMosaic.set(mosaic, extents);
  if (!extents.has(crs.definition)) {
    if (extents.size >= CACHED_EXTENTS_PER_MOSAIC) extents.clear();
    extents.set(crs.definition, projectLonLatBox(mosaic.lonLatBox, crs));
  }
  return extents.get(crs.definition);
}

function pixelBoxOf(view: View, box: Box): Box {
  return boxAround([crsToPixel(view, [box.minX, box.minY]), crsToPixel(view, [box.maxX, box.maxY])]);
}

/** From the view's pixels to the mosaic's scene, for the copy of the world that is `offsetX` from home. */
function projectorOf(view: View, mosaic: Mosaic, offsetX: number): Projector {
  const { crs } = view;
  const scene = sceneCrs(mosaic.scene);
  const isNative = isPlaneOf(crs, mosaic.scene);
  const [homeLongitude] = centreOf(mosaic.lonLatBox);
  return (pixel) => {
    const [x, y] = pixelToCrs(view, pixel);
    if (isNative) return [x - offsetX, y];
    const [longitude, latitude] = crs.toLonLat([x - offsetX, y]);
    return scene.fromLonLat([crs.worldWidth ? longitude : longitudeNear(longitude, homeLongitude), latitude]);
  };
}

/** The cells, with corners in the scene's units, that draw one copy of the mosaic. */
function meshOf(view: View, mosaic: Mosaic, extent: ProjectedExtent, offsetX: number): Iterable<MeshCell[]> {
  const { crs, width, height } = view;
  let region: Box | undefined = { minX: 0, minY: 0, maxX: width, maxY: height };
  if (crs.worldWidth) {
    const limit = WORLDS_EITHER_WAY * crs.worldWidth;
    region = intersection(region, pixelBoxOf(view, { ...view.box, minX: -limit, maxX: limit }));
  }
  // Projected, a wide lon/lat box can bulge far beyond the points that its extent was taken from.
  if (region && extent.isWhole && (crs.worldWidth || mosaic.scene !== GEOGRAPHIC_SCENE)) {
    const box = pixelBoxOf(view, shiftX(extent.box, offsetX));
    const [boxWidth, boxHeight] = [box.maxX - box.minX, box.maxY - box.minY];
    if (boxWidth < 1 && boxHeight < 1)
      return intersection(region, box) ? [dotAt(view, centreOf(box), mosaic)] : [];
    // The margin allows for edges that sag between those points.
    region = intersection(region, grow(box, 1 + boxWidth / 100, 1 + boxHeight / 100));
  }
  if (!region) return [];
  const [left, top] = [Math.round(region.minX), Math.round(region.minY)];
  const rect = { left, top, width: Math.round(region.maxX) - left, height: Math.round(region.maxY) - top };
  if (rect.width < 1 || rect.height < 1) return [];
  const project = projectorOf(view, mosaic, offsetX);
  if (isPlaneOf(crs, mosaic.scene)) return [[affineCell(rect, project)]];
  return meshSteps(rect, {
    project,
    box: mosaic.box,
    unitsPerPixel: unitsPerPixel(mosaic.scene, mosaic.baseScale),
  });
}

/** A mosaic smaller than a pixel still gets one, so that a map of the world shows where imagery is. */
function dotAt(view: View, [column, row]: Point, mosaic: Mosaic): MeshCell[] {
  const [sw, se, ne, nw] = outlineOf(mosaic.box, 1);
  const [left, top] = [Math.floor(column), Math.floor(row)];
  const isInView = left >= 0 && top >= 0 && left < view.width && top < view.height;
  return isInView ? [{ left, top, width: 1, height: 1, corners: [nw, ne, sw, se] }] : [];
}

function warpStepsOf(sceneCell: MeshCell, mosaic: Mosaic, isNative: boolean): WarpStep[] {
  const { scene, baseScale, box } = mosaic;
  const [across, down] = stepsOf(sceneCell).map(([x, y]) => Math.sqrt(x * x + y * y));
  // By the pixel's area, but never so fine that a long, thin pixel skips over many of the source's.
  const step = Math.max(Math.sqrt(across * down), Math.max(across, down) / 2);
  if (!Number.isFinite(step)) return [];
  const wantedScale = scaleAtOrFinerThan(scene, step * LEVEL_TOLERANCE);
  const scale = Math.min(Math.max(wantedScale, baseScale), topScaleFor(baseScale));
  const units = unitsPerPixel(scene, scale);
  const clip = {
    minX: box.minX / units,
    minY: -box.maxY / units,
    maxX: box.maxX / units,
    maxY: -box.minY / units,
  };
  // Two mosaics that abut must overlap by their rounding, or by their meshes' error, to leave no gap.
  const reach = Math.min(1, (step / units) * (isNative ? 1e-3 : MESH_TOLERANCE_PIXELS));
  const levelCell = {
    ...sceneCell,
    corners: sceneCell.corners.map(([x, y]): Point => [x / units, -y / units]),
  };
  return splitCell(levelCell, MAX_CELL_PIXELS).flatMap((cell) => {
    const read = intersection(grow(boxAround(cell.corners), WINDOW_MARGIN_PIXELS), clip);
    if (!read) return [];
    const sceneBox = {
      minX: read.minX * units,
      minY: -read.maxY * units,
      maxX: read.maxX * units,
      maxY: -read.minY * units,
    };
    return [{ cell, tiles: tilesIn(scene, scale, sceneBox), clip, reach }];
  });
}

/** What to draw of a mosaic, and from which tiles, in small steps. None of it reads the store. */
export function* planWarpSteps(view: View, mosaic: Mosaic): Generator<WarpStep[]> {
  const extent = extentIn(view.crs, mosaic);
  if (!extent) return;
  const { worldWidth } = view.crs;
  const isNative = isPlaneOf(view.crs, mosaic.scene);
  for (const offsetX of worldWidth ? WORLD_COPIES.map((copy) => copy * worldWidth) : [0]) {
    for (const cells of meshOf(view, mosaic, extent, offsetX))
      yield cells.flatMap((cell) => warpStepsOf(cell, mosaic, isNative));
  }
}

/** False where no part of the mosaic's box falls in the view. */
export function mayShowIn(view: View, mosaic: Mosaic): boolean {
  for (const steps of planWarpSteps(view, mosaic)) if (steps.length > 0) return true;
  return false;
}
