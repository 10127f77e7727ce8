// Covers the part of a map where imagery may show with cells whose corners are in the imagery's own system.
import {
  type Box,
  boxAround,
  boxOfSize,
  centreOf,
  grow,
  intersection,
  outlineOf,
  type Point,
  shiftBox,
} from '../geo/box.js';
import { type Crs, longitudeNear } from '../geo/crs.js';
import { type ProjectedExtent, projectLonLatBox } from '../geo/extent.js';
import { affineCell, type MeshCell, meshSteps, type Projector, type TargetRect } from '../geo/mesh.js';
import { GEOGRAPHIC_SCENE, unitsPerPixel } from '../geo/scene.js';
import { crsToPixel, pixelToCrs, type View } from '../geo/view.js';
import type { Pause } from '../raster/bitmap.js';
import type { Mosaic } from '../tilestore/catalog.js';

/** The system that a mesh leads to, and the part of it that is worth covering. */
export interface MeshTarget {
  readonly crs: Crs;
  readonly box: Box;
  readonly unitsPerPixel: number;
  /** Where the system runs on past 180 degrees and the map's does not, the turn of the globe to draw from. */
  readonly homeLongitude: number;
}

/** Where one copy of a mosaic lies in a map. The world repeats where x runs on past 180 degrees. */
export interface MosaicRegion {
  readonly offsetX: number;
  readonly rect: TargetRect;
  /** The mosaic is smaller than a pixel. It still gets one, so that a map of the world shows where imagery is. */
  readonly isDot: boolean;
}

/** The world repeats as far as 540 degrees either way. */
const WORLD_COPIES = [-2, -1, 0, 1, 2];
const WORLDS_EITHER_WAY = 1.5;
const CACHED_EXTENTS_PER_MOSAIC = 8;
/** About 10 ms of projecting. */
const MESH_STEPS_PER_TURN = 200;

const extentsByMosaic = new WeakMap<Mosaic, Map<string, ProjectedExtent | undefined>>();

export function isSamePlane(a: Crs, b: Crs): boolean {
  return a.definition === b.definition;
}

function extentIn(crs: Crs, mosaic: Mosaic): ProjectedExtent | undefined {
  if (isSamePlane(crs, mosaic.crs)) return { box: mosaic.box, isWhole: true };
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

function regionOf(
  view: View,
  mosaic: Mosaic,
  extent: ProjectedExtent,
  offsetX: number,
): MosaicRegion | undefined {
  const { crs, width, height } = view;
  let region: Box | undefined = boxOfSize({ width, height });
  if (crs.worldWidth) {
    const limit = WORLDS_EITHER_WAY * crs.worldWidth;
    region = intersection(region, pixelBoxOf(view, { ...view.box, minX: -limit, maxX: limit }));
  }
  // Projected, a wide lon/lat box can bulge far beyond the points that its extent was taken from.
  if (region && extent.isWhole && (crs.worldWidth || mosaic.scene !== GEOGRAPHIC_SCENE)) {
    const box = pixelBoxOf(view, shiftBox(extent.box, offsetX));
    const boxWidth = box.maxX - box.minX;
    const boxHeight = box.maxY - box.minY;
    if (boxWidth < 1 && boxHeight < 1) {
      const [left, top] = centreOf(box).map(Math.floor);
      const isInView = intersection(region, box) && left >= 0 && top >= 0 && left < width && top < height;
      return isInView ? { offsetX, rect: { left, top, width: 1, height: 1 }, isDot: true } : undefined;
    }
    // The margin allows for edges that sag between those points.
    region = intersection(region, grow(box, 1 + boxWidth / 100, 1 + boxHeight / 100));
  }
  if (!region) return undefined;
  const left = Math.round(region.minX);
  const top = Math.round(region.minY);
  const rect = { left, top, width: Math.round(region.maxX) - left, height: Math.round(region.maxY) - top };
  return rect.width < 1 || rect.height < 1 ? undefined : { offsetX, rect, isDot: false };
}

export function regionsOf(view: View, mosaic: Mosaic): MosaicRegion[] {
  const extent = extentIn(view.crs, mosaic);
  if (!extent) return [];
  const { worldWidth } = view.crs;
  const offsets = worldWidth ? WORLD_COPIES.map((copy) => copy * worldWidth) : [0];
  return offsets.flatMap((offsetX) => regionOf(view, mosaic, extent, offsetX) ?? []);
}

function projectorOf(view: View, { crs, homeLongitude }: MeshTarget, offsetX: number): Projector {
  const isNative = isSamePlane(view.crs, crs);
  return (pixel): Point => {
    const [x, y] = pixelToCrs(view, pixel);
    if (isNative) return [x - offsetX, y];
    const [longitude, latitude] = view.crs.toLonLat([x - offsetX, y]);
    return crs.fromLonLat([
      view.crs.worldWidth ? longitude : longitudeNear(longitude, homeLongitude),
      latitude,
    ]);
  };
}

export async function meshOf(
  view: View,
  target: MeshTarget,
  { rects, offsetX }: { readonly rects: readonly TargetRect[]; readonly offsetX: number },
  pause: Pause,
): Promise<MeshCell[]> {
  const project = projectorOf(view, target, offsetX);
  if (isSamePlane(view.crs, target.crs)) return rects.map((rect) => affineCell(rect, project));
  const cells: MeshCell[] = [];
  let steps = 0;
  for (const rect of rects) {
    for (const found of meshSteps(rect, { project, box: target.box, unitsPerPixel: target.unitsPerPixel })) {
      cells.push(...found);
      if (++steps % MESH_STEPS_PER_TURN === 0) await pause();
    }
  }
  return cells;
}

/** With corners in the units of the mosaic's scene. */
export async function meshOfMosaic(
  view: View,
  mosaic: Mosaic,
  region: MosaicRegion,
  pause: Pause,
): Promise<MeshCell[]> {
  const { crs, box, scene, baseScale, lonLatBox } = mosaic;
  const { rect, offsetX, isDot } = region;
  if (isDot) {
    const [sw, se, ne, nw] = outlineOf(box, 1);
    return [{ ...rect, corners: [nw, ne, sw, se] }];
  }
  const target = {
    crs,
    box,
    unitsPerPixel: unitsPerPixel(scene, baseScale),
    homeLongitude: centreOf(lonLatBox)[0],
  };
  return meshOf(view, target, { rects: [rect], offsetX }, pause);
}
