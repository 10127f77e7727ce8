// Clips and measures lines in pixels.
import { type Box, boxAround, type Point, pointBetween } from '../../geo/box.js';
import type { BoxIndex } from './box-index.js';
import type { Path } from './grid.js';

/** The shares of a segment at which it enters and leaves a box (Liang and Barsky), if it does. */
function crossingOf(from: Point, to: Point, box: Box): [enter: number, leave: number] | undefined {
  let enter = 0;
  let leave = 1;
  for (let axis = 0; axis < 2; axis++) {
    const low = (axis === 0 ? box.minX : box.minY) - from[axis];
    const high = (axis === 0 ? box.maxX : box.maxY) - from[axis];
    const run = to[axis] - from[axis];
    if (run === 0) {
      if (low > 0 || high < 0) return undefined;
    } else {
      enter = Math.max(enter, (run > 0 ? low : high) / run);
      leave = Math.min(leave, (run > 0 ? high : low) / run);
    }
  }
  return enter < leave ? [enter, leave] : undefined;
}

/** Adds a share of a segment to the last path, or starts a new one where they do not meet. */
function extend(paths: Point[][], from: Point, to: Point, enter: number, leave: number): void {
  if (enter > 0 || paths.at(-1)?.at(-1) !== from) paths.push([pointBetween(from, to, enter)]);
  paths[paths.length - 1].push(pointBetween(from, to, leave));
}

/** The parts of a path inside a box. Points that stay are the same objects. */
export function clipPath(path: Path, box: Box): Path[] {
  const parts: Point[][] = [];
  for (let index = 1; index < path.length; index++) {
    const crossing = crossingOf(path[index - 1], path[index], box);
    if (crossing) extend(parts, path[index - 1], path[index], crossing[0], crossing[1]);
  }
  return parts;
}

/** The parts of a path outside all the boxes. */
export function pathAvoiding(path: Path, boxes: BoxIndex): Path[] {
  const parts: Point[][] = [];
  for (let index = 1; index < path.length; index++) {
    const from = path[index - 1];
    const to = path[index];
    const gaps: [enter: number, leave: number][] = [];
    for (const box of boxes.overlapping(boxAround([from, to]))) {
      const crossing = crossingOf(from, to, box);
      if (crossing) gaps.push(crossing);
    }
    let done = 0;
    for (const [enter, leave] of gaps.sort((a, b) => a[0] - b[0])) {
      if (enter > done) extend(parts, from, to, done, enter);
      done = Math.max(done, leave);
    }
    if (done < 1) extend(parts, from, to, done, 1);
  }
  return parts;
}

/** The point at a distance along a path, or undefined when the path is shorter. */
export function pointAlong(path: Path, distance: number): Point | undefined {
  let remaining = distance;
  for (let index = 1; index < path.length; index++) {
    const from = path[index - 1];
    const to = path[index];
    const length = Math.sqrt((to[0] - from[0]) ** 2 + (to[1] - from[1]) ** 2);
    if (length > remaining) return pointBetween(from, to, remaining / length);
    remaining -= length;
  }
  return undefined;
}
