// Tells a collar's long, straight side from the ragged edge of snow or shadow.

/** The stretches that are tried, as shares of the image's side. The short ones follow a curve, and the long ones bridge a roof. */
const STRETCH_SHARES = [1, 1 / 2, 1 / 4, 1 / 8];
const SHORTEST_STRETCH_PIXELS = 16;
const LEAST_SHARE_ON_LINE = 0.6;
/** A steeper side is seen from the next edge of the image. */
const STEEPEST_SLOPE = 1.2;

export interface StraightSide {
  /** How far the collar reaches in, at each position along the edge. */
  readonly depths: Int32Array;
  /** At how many positions it ends on a straight side. */
  readonly length: number;
}

/** The line that no run falls short of, and that is deepest in the middle: an edge of their convex hull. */
function supportingLine(runs: Int32Array, from: number, to: number): { start: number; slope: number } {
  const slopeOf = (a: number, b: number): number => (runs[b] - runs[a]) / (b - a);
  const hull: number[] = [];
  for (let at = from; at < to; at++) {
    while (
      hull.length > 1 &&
      slopeOf(hull[hull.length - 2], hull[hull.length - 1]) >= slopeOf(hull[hull.length - 1], at)
    )
      hull.pop();
    hull.push(at);
  }
  const after = hull.findIndex((at) => at >= (from + to) / 2);
  const slope = slopeOf(hull[after - 1], hull[after]);
  return { start: runs[hull[after]] - slope * hull[after], slope };
}

/** `runs` are the lengths of fill from one edge inward, and `across` is the length of one that meets no imagery. */
export function straightSideOf(runs: Int32Array, across: number, tolerancePixels: number): StraightSide {
  const depths = new Int32Array(runs.length);
  const isOnSide = new Uint8Array(runs.length);
  const lengths = STRETCH_SHARES.map((share) => Math.floor(share * runs.length));
  for (const length of lengths.filter((own) => own >= SHORTEST_STRETCH_PIXELS)) {
    const steps = Math.ceil((4 * (runs.length - length)) / length);
    for (let step = 0; step <= steps; step++) {
      const from = Math.round(((runs.length - length) * step) / (steps || 1));
      const { start, slope } = supportingLine(runs, from, from + length);
      const isOnLine = (at: number): boolean =>
        runs[at] < across && Math.abs(runs[at] - start - slope * at) <= tolerancePixels;
      const positions = Array.from({ length }, (_, index) => from + index);
      if (
        Math.abs(slope) > STEEPEST_SLOPE ||
        positions.filter(isOnLine).length < LEAST_SHARE_ON_LINE * length
      )
        continue;
      // The side carries on a little, over white paper that hides where it ends.
      const end = Math.min(from + 2 * length, runs.length);
      for (let at = Math.max(from - length, 0); at < end; at++) {
        // Where the line lies on the edge itself, there is no collar.
        const depth = start + slope * at;
        if (depth <= 0) continue;
        depths[at] = Math.max(depths[at], isOnLine(at) ? runs[at] : Math.min(Math.round(depth), runs[at]));
        if (isOnLine(at)) isOnSide[at] = 1;
      }
    }
  }
  // Lines that are all fill, at either end, are collar too.
  depths.fill(
    across,
    0,
    Math.max(
      runs.findIndex((run) => run < across),
      0,
    ),
  );
  depths.fill(across, runs.findLastIndex((run) => run < across) + 1);
  return { depths, length: isOnSide.reduce((sum, flag) => sum + flag, 0) };
}
