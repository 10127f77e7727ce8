// Turns a mesh cell into warps from the right level of any pyramid.
// Each cell has its own level, so the tiles that are read stay in proportion to the map's pixels.
import { applyAffine } from '../geo/affine.js';
import { type Box, boxAround, centreOf, grow, intersection, type Point } from '../geo/box.js';
import { RADIANS_PER_DEGREE } from '../geo/crs.js';
import { cropCell, MESH_TOLERANCE_PIXELS, type MeshCell, splitCell, stepsOf } from '../geo/mesh.js';
import { GEOGRAPHIC_SCENE, metresPerPixel, type Scale, unitsPerPixel } from '../geo/scene.js';
import { type ImageLevel, tilesOver } from '../geo/tile-grid.js';
import { nominalMetresPerPixel, type View } from '../geo/view.js';
import { MAX_CELL_PIXELS, type Resampling, WINDOW_MARGIN_PIXELS } from '../raster/warp.js';
import type { Mosaic } from '../tilestore/catalog.js';
import type { Pyramid } from '../tilestore/pyramid.js';
import { type KeyedTile, keyedTile } from './tile-cache.js';

export interface NeighbourTile {
  readonly tile: KeyedTile;
  readonly offset: Point;
}

/** One warp from one level of a pyramid. Its corners, its clip and its reach are in that level's pixels. */
export interface WarpStep {
  readonly level: ImageLevel;
  readonly cell: MeshCell;
  readonly tiles: readonly KeyedTile[];
  /** Tiles of other pyramids, which lie past the clip and only lend their colour to its edge. */
  readonly neighbours?: readonly NeighbourTile[];
  /** The pyramid's exact box. Its edge stays opaque at every level and so grows, and this cuts it back. */
  readonly clip: Box;
  readonly reach: number;
}

/** A map may enlarge a coarser level by this much, and so read a quarter of the tiles. With more, small type smears. */
const TIGHT_TOLERANCE = 2 ** (1 / 8);
/** For the methods other than Lanczos, which do not widen with the reduction, and so would alias on a finer level. */
export const LOOSE_TOLERANCE: number = 2 ** (3 / 8);
/** The first overview was warped once already, so it matches the sources' sharpness only when a map reduces it a little. */
const HAND_OVER_TOLERANCE = 2 ** (-1 / 8);
/** World files are rounded, so files that should abut can lie this far apart. */
const ROUNDED_EDGE_PIXELS = 0.01;
/** Beyond this latitude, lon/lat overviews smear a map that shows the ground's true shape, so sources last longer. */
const POLAR = { latitude: 60, extraLevels: 3 };

function withCorners(cell: MeshCell, convert: (corner: Point) => Point): MeshCell {
  const { left, top, width, height, corners } = cell;
  return { left, top, width, height, corners: corners.map(convert) };
}

/** From a pixel's two sides: by its area, but so that a long, thin pixel does not skip over many. */
export function pixelSizeOf([across, down]: readonly number[]): number {
  return Math.max(Math.sqrt(across * down), Math.max(across, down) / 2);
}

/** The coarsest that is fine enough, or else the finest. `pixelSize` is in the pixels of level 0. */
function levelFor({ levels }: Pyramid, pixelSize: number, tolerance: number): ImageLevel {
  let chosen = levels[0];
  for (const level of levels) {
    if (level.factors[0] * pixelSize * tolerance < 1) break;
    chosen = level;
  }
  return chosen;
}

function snapped(pixels: number): number {
  return Math.abs(pixels - Math.round(pixels)) < 1e-9 ? Math.round(pixels) : pixels;
}

/** True where a cell of the map, with corners in the mosaic's scene, wants more detail than the overviews have. */
export function needsSources(mosaic: Mosaic, cell: MeshCell, view: View, resampling: Resampling): boolean {
  const { scene, firstScale } = mosaic;
  const tolerance = resampling === 'lanczos' ? HAND_OVER_TOLERANCE : LOOSE_TOLERANCE;
  const scaleFor = (pixelSize: number): Scale => Math.floor(Math.log2(pixelSize * tolerance));
  const latitude = scene === GEOGRAPHIC_SCENE ? centreOf(boxAround(cell.corners))[1] : 0;
  // Beside the pole, a cell's longitudes say nothing about its size.
  if (Math.abs(latitude) > POLAR.latitude && !view.crs.worldWidth)
    return scaleFor(nominalMetresPerPixel(view) / metresPerPixel(scene, 0)) < firstScale + POLAR.extraLevels;
  const groundShare = Math.cos(latitude * RADIANS_PER_DEGREE);
  const sides = stepsOf(cell).map(([x, y]) => Math.hypot(x * groundShare, y) / unitsPerPixel(scene, 0));
  return scaleFor(pixelSizeOf(sides)) < firstScale;
}

/** `isExact` tells that the cell's corners, in the pyramid's system, were not projected. */
export function warpStepsOf(
  pyramid: Pyramid,
  crsCell: MeshCell,
  isExact: boolean,
  resampling: Resampling,
): WarpStep[] {
  const fullCell = withCorners(crsCell, (corner) => applyAffine(pyramid.crsToPixel, corner));
  const pixelSize = pixelSizeOf(stepsOf(fullCell).map(([x, y]) => Math.sqrt(x * x + y * y)));
  if (!Number.isFinite(pixelSize)) return [];
  const tolerance = resampling === 'lanczos' ? TIGHT_TOLERANCE : LOOSE_TOLERANCE;
  const level = levelFor(pyramid, pixelSize, tolerance);
  const [across, down] = level.factors;
  const { minX, minY, maxX, maxY } = pyramid.pixelBox;
  // Rounding must not take the edge of a linked level into a tile that is not there.
  const clip = {
    minX: minX * across,
    minY: minY * down,
    maxX: snapped(maxX * across),
    maxY: snapped(maxY * down),
  };
  // Two pyramids that abut must overlap by their rounding, or by their meshes' error, to leave no gap.
  const overlap = Math.max(
    pixelSize * (isExact ? 1e-3 : MESH_TOLERANCE_PIXELS),
    pyramid.imageSize ? ROUNDED_EDGE_PIXELS : 0,
  );
  const reach = Math.min(1, overlap * across);
  const shown = cropCell(
    withCorners(fullCell, ([x, y]) => [x * across, y * down]),
    grow(clip, reach),
  );
  if (!shown) return [];
  return splitCell(shown, MAX_CELL_PIXELS).flatMap((cell) => {
    const read = intersection(grow(boxAround(cell.corners), WINDOW_MARGIN_PIXELS), clip);
    if (!read) return [];
    return [
      {
        level,
        cell,
        tiles: tilesOver(level.number, read, level).map((address) => keyedTile(pyramid, address)),
        clip,
        reach,
      },
    ];
  });
}
