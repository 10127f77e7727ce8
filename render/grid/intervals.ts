// Chooses how far apart grid lines and their labels are.
import type { Point } from '../../geo/box.js';
import type { View } from '../../geo/view.js';
import type { GridOptions } from './grid.js';

/** An interval, and the least distance between its lines that leaves room for their labels. */
interface Rung {
  readonly interval: number;
  readonly spacingPixels: number;
}

/** Keeps spacings from being round, so that no tile matrix lands on the edge between two intervals. */
const OFF_ROUND = 1.0037;
/** On a tile, about how far apart a line's labels are. */
const LABEL_REPEAT_PIXELS = 431;

export function rungs(intervals: readonly number[], spacingPixels: number): Rung[] {
  return intervals.map((interval) => ({ interval, spacingPixels: spacingPixels * OFF_ROUND }));
}

/** 1, 2 and 5 times the powers of ten from `first` to `last`. */
export function decades(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index).flatMap((power) =>
    [1, 2, 5].map((digit) => Number(`${digit}e${power}`)),
  );
}

/**
 * The finest of the ascending `ladder` that leaves room between lines. Where lines converge or the view is
 * very skewed, `span` (of all the values in view) bounds their number.
 */
export function intervalFor(
  ladder: readonly Rung[],
  unitsPerPixel: number,
  span: number,
  { width, height }: View,
  { symbolScale }: GridOptions,
): number {
  const maxLines = 20 + (width + height) / (24 * symbolScale);
  const fits = ({ interval, spacingPixels }: Rung): boolean =>
    interval >= unitsPerPixel * spacingPixels * symbolScale && interval * maxLines >= span;
  return (ladder.find(fits) ?? ladder[ladder.length - 1]).interval;
}

/** The values `offset + n * step` from `from` to `to`. */
export function multiplesIn(from: number, to: number, step: number, offset: number = 0): number[] {
  const values: number[] = [];
  for (let n = Math.ceil((from - offset) / step); offset + n * step <= to; n++)
    values.push(offset + n * step);
  return values;
}

/** How far apart a tile's labels are along a line: a whole number of the cells that it crosses. */
export function labelRepeat(interval: number, unitsPerPixel: number, { symbolScale }: GridOptions): number {
  return interval * Math.max(2, Math.round((LABEL_REPEAT_PIXELS * symbolScale * unitsPerPixel) / interval));
}

/** A pixel's width and height in the system's own metres, which all tiles of one zoom level share. */
export function nominalPixelMetres({ crs, box, width, height }: View): Point {
  return [
    ((box.maxX - box.minX) / width) * crs.metresPerUnit,
    ((box.maxY - box.minY) / height) * crs.metresPerUnit,
  ];
}
