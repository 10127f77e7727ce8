// A smooth map of the plane that is fitted to pairs of points: a polynomial, or a thin-plate spline.
import { boxAround, centreOf, type Point } from './box.js';

export type PointPair = readonly [from: Point, to: Point];

/** Plain data. Points are measured from `origin` in lengths of `unit`, which keeps the equations well scaled. */
export interface FittedWarp {
  readonly order: number;
  /** Only a spline has them. */
  readonly knots: readonly Point[];
  readonly origin: Point;
  readonly unit: number;
  /** One for each term. */
  readonly weights: readonly Point[];
}

type Basis = Omit<FittedWarp, 'weights'>;

const SINGULAR = 1e-11;
const MAX_INVERSE_STEPS = 100;

export function termCountOf(order: number): number {
  return ((order + 1) * (order + 2)) / 2;
}

function termsAt({ order, knots, origin, unit }: Basis, point: Point): number[] {
  const x = (point[0] - origin[0]) / unit;
  const y = (point[1] - origin[1]) / unit;
  const terms = [1, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y];
  terms.length = termCountOf(order);
  for (const [knotX, knotY] of knots) {
    const squared = ((point[0] - knotX) ** 2 + (point[1] - knotY) ** 2) / unit ** 2;
    terms.push(squared && squared * Math.log(squared));
  }
  return terms;
}

/** Gauss-Jordan elimination, in place, of rows that end in two right-hand sides. Undefined if they are singular. */
function solve(rows: number[][]): Point[] | undefined {
  const size = rows.length;
  for (let column = 0; column < size; column++) {
    let best = column;
    for (let row = column; row < size; row++)
      if (Math.abs(rows[row][column]) > Math.abs(rows[best][column])) best = row;
    [rows[column], rows[best]] = [rows[best], rows[column]];
    const pivot = rows[column];
    if (!(Math.abs(pivot[column]) > SINGULAR)) return undefined;
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[column] / pivot[column];
      for (let at = column; factor !== 0 && at < size + 2; at++) row[at] -= factor * pivot[at];
    }
  }
  return rows.map((row, index) => [row[size] / row[index], row[size + 1] / row[index]]);
}

function basisOf(pairs: readonly PointPair[], order: number, knots: readonly Point[]): Basis {
  const box = boxAround(pairs.map(([from]) => from));
  return {
    order,
    knots,
    origin: centreOf(box),
    unit: Math.max(box.maxX - box.minX, box.maxY - box.minY) / 2,
  };
}

/** By least squares. Undefined if the points do not determine it, as when they lie on one line. */
export function fitPolynomial(pairs: readonly PointPair[], order: number): FittedWarp | undefined {
  const basis = basisOf(pairs, order, []);
  const equations = pairs.map(([from, to]) => [...termsAt(basis, from), ...to]);
  const normal = Array.from({ length: termCountOf(order) }, (_, row) =>
    equations[0].map((_term, column) =>
      equations.reduce((sum, terms) => sum + terms[row] * terms[column], 0),
    ),
  );
  const weights = solve(normal);
  return weights && { ...basis, weights };
}

/** Through every point. Undefined if two are the same. */
export function fitSpline(pairs: readonly PointPair[]): FittedWarp | undefined {
  const basis = basisOf(
    pairs,
    1,
    pairs.map(([from]) => from),
  );
  const equations = pairs.map(([from, to]) => [...termsAt(basis, from), ...to]);
  // The knots' weights must add no affine part of their own.
  const balances = [0, 1, 2].map((term) => [0, 0, 0, ...equations.map((terms) => terms[term]), 0, 0]);
  const weights = solve([...equations, ...balances]);
  return weights && { ...basis, weights };
}

export function applyWarp(warp: FittedWarp, point: Point): Point {
  let [x, y] = [0, 0];
  for (const [index, term] of termsAt(warp, point).entries()) {
    x += term * warp.weights[index][0];
    y += term * warp.weights[index][1];
  }
  return [x, y];
}

/** For a warp that moves points only a little. NaN where it folds. */
export function undoWarp(warp: FittedWarp, target: Point): Point {
  let point = target;
  for (let step = 0; step < MAX_INVERSE_STEPS; step++) {
    const [x, y] = applyWarp(warp, point);
    if (Math.hypot(target[0] - x, target[1] - y) < 1e-7 * warp.unit) return point;
    point = [point[0] + (target[0] - x) / 2, point[1] + (target[1] - y) / 2];
  }
  return [NaN, NaN];
}
