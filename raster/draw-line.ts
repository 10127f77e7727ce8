import { type Bitmap, packedPixels, packOpaque, type Rgb } from './bitmap.js';
import { blend, FULL_WEIGHT } from './blend.js';

type Vector = readonly [x: number, y: number];

function directionOf(from: Vector, to: Vector): Vector {
  const [x, y] = [to[0] - from[0], to[1] - from[1]];
  const length = Math.sqrt(x * x + y * y);
  return [x / length, y / length];
}

/** A segment owns the pixels between the mitres at its ends, so that no pixel of a joint is drawn twice. */
interface Segment {
  readonly from: Vector;
  readonly to: Vector;
  readonly direction: Vector;
  /** Normals of the two mitres, pointing along the line. The line's own ends have none. */
  readonly fromMitre?: Vector;
  readonly toMitre?: Vector;
}

/** How much of a pixel, at an offset from one end of a segment, lies past that end. */
function sharePast(
  mitre: Vector | undefined,
  direction: Vector,
  u: number,
  offsetU: number,
  offsetV: number,
): number {
  if (mitre) return offsetU * mitre[u] + offsetV * mitre[1 - u] >= 0 ? 1 : 0;
  return Math.max(0, Math.min(1, 0.5 + offsetU * direction[u] + offsetV * direction[1 - u]));
}

function drawSegment(
  canvas: Bitmap,
  segment: Segment,
  colour: number,
  widthPixels: number,
  opacity: number,
): void {
  const pixels = packedPixels(canvas);
  // The walk is along the major axis u, and across the minor axis v.
  const u = Math.abs(segment.direction[0]) >= Math.abs(segment.direction[1]) ? 0 : 1;
  const v = 1 - u;
  const [sizeU, sizeV] = u === 0 ? [canvas.width, canvas.height] : [canvas.height, canvas.width];
  const [strideU, strideV] = u === 0 ? [1, canvas.width] : [canvas.width, 1];
  const { from, to, direction, fromMitre, toMitre } = segment;
  const fromU = from[u] - 0.5;
  const fromV = from[v] - 0.5;
  const toU = to[u] - 0.5;
  const toV = to[v] - 0.5;
  const slope = direction[v] / direction[u];
  const cosine = Math.abs(direction[u]);
  // A line thinner than a pixel is drawn one pixel wide and fainter.
  const reach = Math.max(1, widthPixels) / 2 + 0.5;
  const fullWeight = Math.min(1, widthPixels) * opacity * FULL_WEIGHT;
  const reachV = reach / cosine;
  const lowU = Math.min(fromU, toU);
  const highU = Math.max(fromU, toU);
  const lastU = Math.min(sizeU - 1, Math.floor(highU + reachV)) | 0;
  for (let atU = Math.max(0, Math.ceil(lowU - reachV)) | 0; atU <= lastU; atU++) {
    const centreV = fromV + (atU - fromU) * slope;
    const nearEnd = atU < lowU + reachV || atU > highU - reachV;
    const lastV = Math.min(sizeV - 1, Math.floor(centreV + reachV) | 0);
    for (let atV = Math.max(0, Math.ceil(centreV - reachV) | 0); atV <= lastV; atV++) {
      let coverage = Math.min(1, reach - Math.abs(atV - centreV) * cosine);
      if (nearEnd) {
        coverage *= sharePast(fromMitre, direction, u, atU - fromU, atV - fromV);
        coverage *= 1 - sharePast(toMitre, direction, u, atU - toU, atV - toV);
      }
      const at = atU * strideU + atV * strideV;
      pixels[at] = blend(pixels[at], colour, (coverage * fullWeight + 0.5) | 0);
    }
  }
}

/** Drops repeated points, and any within a pixel of an end, whose segment would be too short to soften it. */
function withoutStubs(points: readonly Vector[]): Vector[] {
  const last = points.length - 1;
  const isApart = ([x, y]: Vector, other: Vector, pixels: number): boolean =>
    Math.abs(x - other[0]) + Math.abs(y - other[1]) > pixels;
  return points
    .filter(
      (point, at) =>
        at === 0 || at === last || (isApart(point, points[0], 1) && isApart(point, points[last], 1)),
    )
    .filter((point, at, kept) => at === 0 || isApart(point, kept[at - 1], 0));
}

/** Draws an anti-aliased, gently bending line with flat ends. Pixel (0, 0) has its centre at (0.5, 0.5). */
export function drawLine(
  canvas: Bitmap,
  points: readonly Vector[],
  rgb: Rgb,
  widthPixels: number,
  opacity: number = 1,
): void {
  const colour = packOpaque(rgb) | 0;
  const path = withoutStubs(points);
  const directions = path.slice(1).map((to, index) => directionOf(path[index], to));
  const mitres = path.map((_, index): Vector | undefined => {
    const before = directions[index - 1];
    const after = directions[index];
    return before && after && [before[0] + after[0], before[1] + after[1]];
  });
  directions.forEach((direction, index) => {
    const from = path[index];
    const to = path[index + 1];
    const segment = { from, to, direction, fromMitre: mitres[index], toMitre: mitres[index + 1] };
    drawSegment(canvas, segment, colour, widthPixels, opacity);
  });
}
