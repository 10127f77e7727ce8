// What the readers of control points give, and the parsing that they share.
import { boxOfSize, contains, grow, type Point } from '../../geo/box.js';
import type { CrsDescription } from '../../geo/systems/description.js';
import type { ImageSize } from '../../geo/tile-grid.js';
import { parseNumber } from '../gdal-metadata.js';

export interface ControlPoint {
  /** From the outer corner of the first pixel. */
  readonly pixel: Point;
  readonly ground: Point;
}

export interface ControlPoints {
  readonly points: readonly ControlPoint[];
  /** The system of the ground positions, if they name one. It may throw, and then --srs can still name it. */
  readonly describeCrs?: () => CrsDescription;
}

/** A point may lie in a margin that was cut off, but not farther out than half of the image. */
export function isNearImage(pixel: Point, size: ImageSize): boolean {
  return contains(grow(boxOfSize(size), size.width / 2, size.height / 2), pixel);
}

export function requiredNumber(text: string | undefined, what: string): number {
  const value = parseNumber(text);
  if (value !== undefined && Number.isFinite(value)) return value;
  throw new Error(`${what} is ${JSON.stringify(text?.trim().slice(0, 40) ?? '')}, which is not a number`);
}

export function linesOf(text: string): string[] {
  return text.split(/\r\n|\r|\n/).map((line) => line.trim());
}
