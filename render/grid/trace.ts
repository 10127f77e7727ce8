// Follows a curve across a map, as short straight pieces.
import { type Box, isFinitePoint, type Point } from '../../geo/box.js';
import type { View } from '../../geo/view.js';
import type { Path } from './grid.js';
import { clipPath } from './paths.js';

/** The pixel of each value of a parameter, or NaN. */
type Curve = (parameter: number) => Point;

const TOLERANCE_PIXELS = 0.1;
/** A stretch that is still not straight after this many halvings holds a jump or the projection's end. */
const MAX_DEPTH = 16;
/** Bounds the work where rounding noise, at absurd magnification, makes a curve rough everywhere. */
const MAX_POINTS = 1500;
/** A stretch this short has at most one bend, which its middle point reveals. */
const DEGREES_PER_STRETCH = 3;
const MAX_STRETCHES = 16;
/** Lines run on past the picture by more than their greatest width, so that no end shows. */
const OVERSHOOT_PIXELS = 32;

function isStraight(from: Point, middle: Point, to: Point): boolean {
  const runX = to[0] - from[0];
  const runY = to[1] - from[1];
  const halfX = middle[0] - from[0];
  const halfY = middle[1] - from[1];
  const squaredLength = runX * runX + runY * runY;
  if (squaredLength + halfX * halfX + halfY * halfY < TOLERANCE_PIXELS ** 2) return true;
  // Across a jump, the middle stays with one end.
  const along = (halfX * runX + halfY * runY) / squaredLength;
  const squaredOffset = (halfX * runY - halfY * runX) ** 2 / squaredLength;
  return along > 0.25 && along < 0.75 && squaredOffset < TOLERANCE_PIXELS ** 2;
}

function isClearOf(frame: Box, from: Point, middle: Point, to: Point): boolean {
  const bend = Math.abs(from[0] + to[0] - 2 * middle[0]) + Math.abs(from[1] + to[1] - 2 * middle[1]);
  return (
    Math.max(from[0], to[0]) + bend < frame.minX ||
    Math.min(from[0], to[0]) - bend > frame.maxX ||
    Math.max(from[1], to[1]) + bend < frame.minY ||
    Math.min(from[1], to[1]) - bend > frame.maxY
  );
}

/**
 * The parts of a curve that the view shows, broken wherever the curve jumps or has no position.
 * `degrees` is roughly its length on the globe.
 */
export function trace(view: View, curve: Curve, first: number, last: number, degrees: number): Path[] {
  if (!(first < last)) return [];
  const frame = {
    minX: -OVERSHOOT_PIXELS,
    minY: -OVERSHOOT_PIXELS,
    maxX: view.width + OVERSHOOT_PIXELS,
    maxY: view.height + OVERSHOOT_PIXELS,
  };
  const paths: Point[][] = [];
  let budget = MAX_POINTS;
  const follow = (start: number, from: Point, end: number, to: Point, depth: number): void => {
    const halfway = (start + end) / 2;
    const middle = curve(halfway);
    if (isStraight(from, middle, to)) {
      if (paths.at(-1)?.at(-1) !== from) paths.push([from]);
      paths[paths.length - 1].push(middle, to);
      return;
    }
    if (depth === MAX_DEPTH || budget-- < 0) return;
    if (![from, middle, to].some(isFinitePoint) || isClearOf(frame, from, middle, to)) return;
    follow(start, from, halfway, middle, depth + 1);
    follow(halfway, middle, end, to, depth + 1);
  };
  const stretches = Math.min(MAX_STRETCHES, Math.max(1, Math.ceil(degrees / DEGREES_PER_STRETCH)));
  let start = first;
  let from = curve(first);
  for (let remaining = stretches - 1; remaining >= 0; remaining--) {
    const end = last - ((last - first) * remaining) / stretches;
    const to = curve(end);
    follow(start, from, end, to, 0);
    start = end;
    from = to;
  }
  const shown: Path[] = [];
  for (const path of paths) shown.push(...clipPath(path, frame));
  return shown;
}
