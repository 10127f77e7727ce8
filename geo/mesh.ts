// Covers a picture with cells within which a projection may be interpolated.
import { applyAffine, invertAffine } from './affine.js';
import { type Box, boxAround, grow, isFinitePoint, outlineOf, type Point } from './box.js';

/** A rectangle of whole target pixels. */
export interface TargetRect {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** A rectangle within which source positions may be interpolated between its corners (in reading order). */
export interface MeshCell extends TargetRect {
  readonly corners: readonly Point[];
}

/** From a target pixel position to the source plane: NaN where there is no such place. */
export type Projector = (targetPixel: Point) => Point;

/** Too small a shift to see, even with two maps laid over each other. */
export const MESH_TOLERANCE_PIXELS = 1 / 8;
/** In a box a few nanometres high, rounding alone is many target pixels. No such error can show. */
const NEGLIGIBLE_SOURCE_PIXELS = 1 / 1024;
/** A cell this small is taken to hold no surprises between its probes. */
const SMALL_CELL_PIXELS = 32;

type Fraction = readonly [across: number, down: number];
const CORNERS: readonly Fraction[] = [
  [0, 0],
  [1, 0],
  [0, 1],
  [1, 1],
];
const TOP_AND_BOTTOM: readonly Fraction[] = [
  [0.5, 0],
  [0.5, 1],
];
const LEFT_AND_RIGHT: readonly Fraction[] = [
  [0, 0.5],
  [1, 0.5],
];
/** The second is off-centre because Mercator's error is zero midway between equal latitudes. */
const INTERIOR: readonly Fraction[] = [
  [0.5, 0.5],
  [0.25, 0.25],
];

function interpolate([nw, ne, sw, se]: readonly Point[], [across, down]: Fraction): Point {
  const axis = (index: number): number =>
    (nw[index] + (ne[index] - nw[index]) * across) * (1 - down) +
    (sw[index] + (se[index] - sw[index]) * across) * down;
  return [axis(0), axis(1)];
}

/** The move in the source for one target pixel to the right, and for one down. */
export function stepsOf({
  corners: [nw, ne, sw, se],
  width,
  height,
}: MeshCell): [across: Point, down: Point] {
  return [
    [(ne[0] - nw[0] + se[0] - sw[0]) / 2 / width, (ne[1] - nw[1] + se[1] - sw[1]) / 2 / width],
    [(sw[0] - nw[0] + se[0] - ne[0]) / 2 / height, (sw[1] - nw[1] + se[1] - ne[1]) / 2 / height],
  ];
}

/** How far, in target pixels, interpolation is from the probes. NaN if any of them is. */
function errorPixels(
  cell: MeshCell,
  fractions: readonly Fraction[],
  probes: readonly Point[],
  negligible: number,
): number {
  const [[acrossX, acrossY], [downX, downY]] = stepsOf(cell);
  const determinant = acrossX * downY - acrossY * downX;
  return Math.max(
    ...fractions.map((fraction, index) => {
      const [x, y] = interpolate(cell.corners, fraction);
      const errorX = probes[index][0] - x;
      const errorY = probes[index][1] - y;
      if (Math.abs(errorX) + Math.abs(errorY) < negligible) return 0;
      const columns = errorX * downY - errorY * downX;
      const rows = errorY * acrossX - errorX * acrossY;
      return Math.sqrt(columns * columns + rows * rows) / Math.abs(determinant);
    }),
  );
}

export function halvesOf({ left, top, width, height }: TargetRect, sideBySide: boolean): TargetRect[] {
  if (height === 1 || (sideBySide && width > 1)) {
    const half = width >> 1;
    return [
      { left, top, width: half, height },
      { left: left + half, top, width: width - half, height },
    ];
  }
  const half = height >> 1;
  return [
    { left, top, width, height: half },
    { left, top: top + half, width, height: height - half },
  ];
}

function touches(a: Box, b: Box): boolean {
  return a.minX <= b.maxX && a.maxX >= b.minX && a.minY <= b.maxY && a.maxY >= b.minY;
}

/** For a pixel on a tear or on the edge of the projection, where only its centre can be trusted. */
function cellAtCentre(rect: TargetRect, project: Projector): MeshCell {
  const [column, row] = [rect.left + 0.5, rect.top + 0.5];
  const centre = project([column, row]);
  const nudge = 1e-3;
  const distanceTo = ([x, y]: Point): number => Math.hypot(x - centre[0], y - centre[1]);
  // The tear may pass through the centre too, but not on both sides of it.
  const size = Math.min(...[-nudge, nudge].map((by) => distanceTo(project([column + by, row + by])))) / nudge;
  const side = (size || 0) / Math.SQRT2;
  return {
    ...rect,
    corners: CORNERS.map(([x, y]) => [centre[0] + (x - 0.5) * side, centre[1] + (y - 0.5) * side]),
  };
}

/** The cell of a projector that is known to be affine. */
export function affineCell(rect: TargetRect, project: Projector): MeshCell {
  const { left, top, width, height } = rect;
  return {
    left,
    top,
    width,
    height,
    corners: CORNERS.map(([x, y]) => project([left + x * width, top + y * height])),
  };
}

export interface MeshSource {
  readonly project: Projector;
  /** The part of the source plane that is worth covering. */
  readonly box: Box;
  readonly unitsPerPixel: number;
}

/** The cell, if the rectangle is one and is worth having, or else the halves to look at in its place. */
function examine(
  rect: TargetRect,
  { project, box, unitsPerPixel }: MeshSource,
): { cells?: MeshCell[]; halves?: TargetRect[] } {
  const cell = affineCell(rect, project);
  const groups = [TOP_AND_BOTTOM, LEFT_AND_RIGHT, INTERIOR];
  const probes = groups.map((fractions) =>
    fractions.map(([x, y]) => project([rect.left + x * rect.width, rect.top + y * rect.height])),
  );
  const [across, down, inside] = groups.map((fractions, index) =>
    errorPixels(cell, fractions, probes[index], NEGLIGIBLE_SOURCE_PIXELS * unitsPerPixel),
  );
  const ifInBox = (found: MeshCell): { cells?: MeshCell[] } =>
    touches(boxAround(found.corners), box) ? { cells: [found] } : {};
  if (Math.max(across, down, inside) <= MESH_TOLERANCE_PIXELS) return ifInBox(cell);
  if (Math.max(rect.width, rect.height) <= SMALL_CELL_PIXELS) {
    const seen = boxAround([...cell.corners, ...probes.flat()].filter(isFinitePoint));
    const reach = Math.max(seen.maxX - seen.minX, seen.maxY - seen.minY, 0);
    if (!touches(grow(seen, reach), box)) return {};
  }
  if (rect.width === 1 && rect.height === 1) return ifInBox(cellAtCentre(rect, project));
  const sideBySide =
    Math.max(across, down) > MESH_TOLERANCE_PIXELS ? across > down : rect.width > rect.height;
  return { halves: halvesOf(rect, sideBySide) };
}

/**
 * Covers the part of `rect` that projects into the source with cells that are within the tolerance. Along the
 * rim of a projection that takes many steps, so each yields, with or without a cell, and the caller can pause.
 */
export function* meshSteps(rect: TargetRect, source: MeshSource): Generator<MeshCell[]> {
  const pending = [rect];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { cells = [], halves = [] } = examine(next, source);
    pending.push(...halves);
    yield cells;
  }
}

/** The part of a cell that a rectangle covers, by interpolation alone. */
export function partOfCell(cell: MeshCell, rect: TargetRect): MeshCell {
  return affineCell(rect, ([column, row]) =>
    interpolate(cell.corners, [(column - cell.left) / cell.width, (row - cell.top) / cell.height]),
  );
}

/** The columns of a row of the target whose centres fall in a box of the source plane: the first, and the one after the last. */
export function columnsIn(
  { left, top, width, height, corners }: MeshCell,
  row: number,
  box: Box,
): [number, number] {
  const down = (row - top + 0.5) / height;
  let from = 0;
  let to = width;
  for (let axis = 0; axis < 2; axis++) {
    const west = corners[0][axis] + (corners[2][axis] - corners[0][axis]) * down;
    const step = (corners[1][axis] + (corners[3][axis] - corners[1][axis]) * down - west) / width;
    // With no step, dividing gives infinities, and rightly so.
    const toMin = ((axis ? box.minY : box.minX) - west) / step - 0.5;
    const toMax = ((axis ? box.maxY : box.maxX) - west) / step - 0.5;
    from = Math.max(from, Math.min(toMin, toMax));
    to = Math.min(to, Math.max(toMin, toMax));
  }
  return [left + Math.ceil(from), left + Math.ceil(to)];
}

/** The part of a cell whose positions can fall in a box of the source plane, or a little more. */
export function cropCell(cell: MeshCell, box: Box): MeshCell | undefined {
  const span = boxAround(cell.corners);
  if (!touches(span, box)) return undefined;
  if (span.minX >= box.minX && span.minY >= box.minY && span.maxX <= box.maxX && span.maxY <= box.maxY)
    return cell;
  const [[acrossX, acrossY], [downX, downY]] = stepsOf(cell);
  const [centreX, centreY] = interpolate(cell.corners, [0.5, 0.5]);
  // Interpolation strays from the affine through the centre by a quarter of the cell's twist at most.
  const [nw, ne, sw, se] = cell.corners;
  const strayX = Math.abs(nw[0] - ne[0] - sw[0] + se[0]) / 4;
  const strayY = Math.abs(nw[1] - ne[1] - sw[1] + se[1]) / 4;
  const toTarget = invertAffine([centreX, acrossX, downX, centreY, acrossY, downY]);
  const reached = boxAround(
    outlineOf(grow(box, strayX, strayY), 1).map((point) => applyAffine(toTarget, point)),
  );
  if (!Number.isFinite(reached.minX + reached.minY + reached.maxX + reached.maxY)) return cell;
  const halfWidth = cell.width / 2;
  const halfHeight = cell.height / 2;
  const left = Math.max(Math.floor(reached.minX + halfWidth), 0);
  const top = Math.max(Math.floor(reached.minY + halfHeight), 0);
  const width = Math.min(Math.ceil(reached.maxX + halfWidth), cell.width) - left;
  const height = Math.min(Math.ceil(reached.maxY + halfHeight), cell.height) - top;
  return width > 0 && height > 0
    ? partOfCell(cell, { left: cell.left + left, top: cell.top + top, width, height })
    : undefined;
}

/** Splits a cell, by interpolation alone, until no part spans more than `limit` in the target or the source. */
export function splitCell(cell: MeshCell, limit: number): MeshCell[] {
  const span = boxAround(cell.corners);
  if (Math.max(span.maxX - span.minX, span.maxY - span.minY, cell.width, cell.height) <= limit) return [cell];
  if (cell.width === 1 && cell.height === 1) {
    return [{ ...cell, corners: CORNERS.map(() => interpolate(cell.corners, [0.5, 0.5])) }];
  }
  const [across, down] = stepsOf(cell).map(([x, y]) => Math.max(Math.abs(x), Math.abs(y), 1));
  return halvesOf(cell, across * cell.width > down * cell.height).flatMap((half) =>
    splitCell(partOfCell(cell, half), limit),
  );
}
