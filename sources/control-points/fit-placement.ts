// Places an image by its control points, with the simplest transformation that passes within a pixel of them.
import { type Affine, applyAffine, invertAffine } from '../../geo/affine.js';
import { boxOfSize, isFinitePoint, latticeOf, type Point } from '../../geo/box.js';
import {
  applyWarp,
  type FittedWarp,
  fitPolynomial,
  fitSpline,
  type PointPair,
  termCountOf,
  undoWarp,
} from '../../geo/fitted-warp.js';
import type { ImageSize } from '../../geo/tile-grid.js';
import { type ControlPoint, isNearImage } from './control-points.js';

export interface Placement {
  readonly pixelToCrs: Affine;
  /** From true coordinates to those that `pixelToCrs` gives the same pixel. */
  readonly bend?: FittedWarp;
}

const GOOD_FIT_PIXELS = 1;
/** A spline's equations grow with the cube of this. */
const MAX_SPLINE_POINTS = 1000;

/** Two points say nothing of rotation, so the image is taken to be upright, as in GDAL. */
function uprightAffine([first, second]: readonly ControlPoint[]): Affine {
  const across = (second.ground[0] - first.ground[0]) / (second.pixel[0] - first.pixel[0]);
  const down = (second.ground[1] - first.ground[1]) / (second.pixel[1] - first.pixel[1]);
  return [
    first.ground[0] - first.pixel[0] * across,
    across,
    0,
    first.ground[1] - first.pixel[1] * down,
    0,
    down,
  ];
}

/** Fitted from the ground to the pixels, as gdalwarp fits the direction that it draws by. */
function leastSquaresAffine(points: readonly ControlPoint[]): Affine | undefined {
  const fit = fitPolynomial(
    points.map(({ ground, pixel }) => [ground, pixel]),
    1,
  );
  if (!fit) return undefined;
  const {
    origin,
    unit,
    weights: [atOrigin, east, north],
  } = fit;
  const [x, a, b, y, c, d] = invertAffine([atOrigin[0], east[0], north[0], atOrigin[1], east[1], north[1]]);
  return [origin[0] + x * unit, a * unit, b * unit, origin[1] + y * unit, c * unit, d * unit];
}

export function fitAffine(points: readonly ControlPoint[]): Affine {
  const affine =
    points.length > 2 ? leastSquaresAffine(points) : points.length === 2 ? uprightAffine(points) : undefined;
  if (affine && [...affine, ...invertAffine(affine)].every(Number.isFinite)) return affine;
  throw new Error(
    `its ${points.length} control points do not place it. Give three or more that do not lie on one line.`,
  );
}

function describeMisses(misses: readonly number[]): string {
  const worst = misses.reduce((most, miss) => Math.max(most, miss));
  const mean = Math.sqrt(misses.reduce((sum, miss) => sum + miss * miss, 0) / misses.length);
  return `${mean.toFixed(2)} px RMS, and ${worst.toFixed(2)} px at point ${misses.indexOf(worst) + 1}`;
}

export function fitPlacement(points: readonly ControlPoint[], size: ImageSize, notes: string[]): Placement {
  const stray = points.findIndex(({ pixel }) => !isNearImage(pixel, size));
  if (stray >= 0)
    throw new Error(
      `its control point ${stray + 1} is at pixel ${points[stray].pixel.map(Math.round).join(', ')}, far outside ` +
        `its ${size.width} x ${size.height} pixels. Were the points made for another image?`,
    );
  const pixelToCrs = fitAffine(points);
  const crsToPixel = invertAffine(pixelToCrs);
  const missesOf = (bend?: FittedWarp): number[] =>
    points.map(({ ground, pixel }) => {
      const [column, row] = applyAffine(crsToPixel, bend ? applyWarp(bend, ground) : ground);
      return Math.hypot(column - pixel[0], row - pixel[1]);
    });
  const fits = (bend?: FittedWarp): boolean => missesOf(bend).every((miss) => miss <= GOOD_FIT_PIXELS);
  const placed = `Placed by ${points.length} control points`;
  const affineMisses = describeMisses(missesOf());
  if (fits()) {
    notes.push(`${placed}, with an affine transformation. The residual is ${affineMisses}.`);
    return { pixelToCrs };
  }

  const pairs = points.map(({ ground, pixel }): PointPair => [ground, applyAffine(pixelToCrs, pixel)]);
  // With no point to spare, a polynomial fits anything.
  const polynomials = [2, 3].flatMap(
    (order) => (points.length > termCountOf(order) && fitPolynomial(pairs, order)) || [],
  );
  const distinct = [...new Map(pairs.map((pair) => [pair.join(), pair])).values()];
  const bend =
    polynomials.find(fits) ??
    (distinct.length > MAX_SPLINE_POINTS ? polynomials.at(-1) : fitSpline(distinct));
  const groundOf = (pixel: Point): Point =>
    bend ? undoWarp(bend, applyAffine(pixelToCrs, pixel)) : [NaN, NaN];
  if (!bend || !latticeOf(boxOfSize(size), 16).map(groundOf).every(isFinitePoint))
    throw new Error(
      `its control points contradict each other: an affine transformation misses them by ${affineMisses}. Check that point.`,
    );
  const method = bend.knots.length > 0 ? 'a thin-plate spline' : `a polynomial of order ${bend.order}`;
  notes.push(
    `${placed}, with ${method}. The residual is ${describeMisses(missesOf(bend))}. ` +
      `An affine transformation would miss by ${affineMisses}.`,
  );
  return { pixelToCrs, bend };
}
