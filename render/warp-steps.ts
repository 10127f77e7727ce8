// Turns a mesh cell into warps from the right level of any pyramid.
import { applyAffine } from '../geo/affine.js';
import { type Box, boxAround, grow, intersection, type Point, scaleBox } from '../geo/box.js';
import { cropCell, MESH_TOLERANCE_PIXELS, type MeshCell, splitCell, stepsOf } from '../geo/mesh.js';
import type { Scale } from '../geo/scene.js';
import { tilesOver } from '../geo/tile-grid.js';
import { MAX_CELL_PIXELS, WINDOW_MARGIN_PIXELS } from '../raster/warp.js';
import type { Pyramid } from '../tilestore/pyramid.js';
import { type KeyedTile, keyedTile } from './tile-cache.js';

/** One warp from one level of a pyramid. Its corners, its clip and its reach are in that level's pixels. */
export interface WarpStep {
  readonly pyramid: Pyramid;
  readonly cell: MeshCell;
  readonly tiles: readonly KeyedTile[];
  readonly clip: Box;
  readonly reach: number;
}

/** A view up to this much finer than a level takes that level, and a quarter of the tiles, for 0.03 dB. */
const LEVEL_TOLERANCE = 2 ** (1 / 4);
/** World files are rounded, so files that should abut can lie this far apart. */
const ROUNDED_EDGE_PIXELS = 0.01;

function withCorners(cell: MeshCell, convert: (corner: Point) => Point): MeshCell {
  const { left, top, width, height, corners } = cell;
  return { left, top, width, height, corners: corners.map(convert) };
}

function inPixelsOf({ crsToPixel }: Pyramid, cell: MeshCell): MeshCell {
  return withCorners(cell, (corner) => applyAffine(crsToPixel, corner));
}

/** The size of a map's pixel in the source: by its area, but so that a long, thin pixel does not skip over many. */
function pixelSizeIn(cell: MeshCell): number {
  const [across, down] = stepsOf(cell).map(([x, y]) => Math.sqrt(x * x + y * y));
  return Math.max(Math.sqrt(across * down), Math.max(across, down) / 2);
}

function scaleFor(pixelSize: number): Scale {
  return Math.floor(Math.log2(pixelSize * LEVEL_TOLERANCE));
}

/** True where a cell, with corners in the pyramid's system, wants more detail than its first level has. */
export function isFinerThan(pyramid: Pyramid, cell: MeshCell): boolean {
  return scaleFor(pixelSizeIn(inPixelsOf(pyramid, cell))) < pyramid.firstScale;
}

/** `isExact` tells that the cell's corners, in the pyramid's system, were not projected. */
export function warpStepsOf(pyramid: Pyramid, crsCell: MeshCell, isExact: boolean): WarpStep[] {
  const fullCell = inPixelsOf(pyramid, crsCell);
  const pixelSize = pixelSizeIn(fullCell);
  if (!Number.isFinite(pixelSize)) return [];
  const scale = Math.min(Math.max(scaleFor(pixelSize), pyramid.firstScale), pyramid.topScale);
  const factor = 2 ** -scale;
  const clip = scaleBox(pyramid.pixelBox, factor);
  // Two pyramids that abut must overlap by their rounding, or by their meshes' error, to leave no gap.
  const overlap = Math.max(
    pixelSize * (isExact ? 1e-3 : MESH_TOLERANCE_PIXELS),
    pyramid.imageSize ? ROUNDED_EDGE_PIXELS : 0,
  );
  const reach = Math.min(1, overlap * factor);
  const shown = cropCell(
    withCorners(fullCell, ([x, y]) => [x * factor, y * factor]),
    grow(clip, reach),
  );
  if (!shown) return [];
  return splitCell(shown, MAX_CELL_PIXELS).flatMap((cell) => {
    const read = intersection(grow(boxAround(cell.corners), WINDOW_MARGIN_PIXELS), clip);
    if (!read) return [];
    return [
      {
        pyramid,
        cell,
        tiles: tilesOver(scale, read).map((address) => keyedTile(pyramid, address)),
        clip,
        reach,
      },
    ];
  });
}
