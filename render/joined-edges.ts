// Lets a magnified file be interpolated into the files that abut it on the same pixel grid, as one image would be.
import { applyAffine, invertAffine } from '../geo/affine.js';
import { boxAround, grow, intersection, outlineOf, type Point, shiftBox } from '../geo/box.js';
import { stepsOf } from '../geo/mesh.js';
import { tilesOver } from '../geo/tile-grid.js';
import { WINDOW_MARGIN_PIXELS } from '../raster/warp.js';
import type { SourcePyramid } from '../tilestore/pyramid.js';
import { keyedTile } from './tile-cache.js';
import type { NeighbourTile, WarpStep } from './warp-steps.js';

/** Source pixels for each of the map's. With more, a file's flat last half pixel does not show as a line. */
const MAGNIFIED_STEP = 0.6;
const GRID_TOLERANCE_PIXELS = 0.02;

/** Where the other's first pixel lies among the source's, if all of their pixels line up. */
function offsetOf(source: SourcePyramid, other: SourcePyramid): Point | undefined {
  const otherToCrs = invertAffine(other.crsToPixel);
  const corners = outlineOf(other.pixelBox, 1);
  const offsets = corners.map(([column, row]): Point => {
    const [x, y] = applyAffine(source.crsToPixel, applyAffine(otherToCrs, [column, row]));
    return [x - column, y - row];
  });
  const [right, down] = offsets[0].map(Math.round);
  return offsets.every(([x, y]) => Math.hypot(x - right, y - down) < GRID_TOLERANCE_PIXELS)
    ? [right, down]
    : undefined;
}

/** `others` are in the source's system. */
export function withNeighbours(
  step: WarpStep,
  source: SourcePyramid,
  others: readonly SourcePyramid[],
): WarpStep {
  if (step.level.number > 0 || stepsOf(step.cell).some(([x, y]) => Math.hypot(x, y) > MAGNIFIED_STEP))
    return step;
  const read = intersection(
    grow(boxAround(step.cell.corners), WINDOW_MARGIN_PIXELS),
    grow(step.clip, WINDOW_MARGIN_PIXELS),
  );
  if (!read) return step;
  const taken = [source.pixelBox];
  const neighbours: NeighbourTile[] = [];
  for (const other of others) {
    const offset = other === source ? undefined : offsetOf(source, other);
    if (!offset) continue;
    const box = shiftBox(other.pixelBox, ...offset);
    const part = intersection(box, read);
    if (!part || taken.some((earlier) => intersection(earlier, box))) continue;
    taken.push(box);
    for (const address of tilesOver(0, shiftBox(part, -offset[0], -offset[1]), other.levels[0]))
      neighbours.push({ tile: keyedTile(other, address), offset });
  }
  return neighbours.length > 0 ? { ...step, neighbours } : step;
}
