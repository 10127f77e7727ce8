// Chooses how far apart grid lines and their labels are.
import type { Point } from '../../geo/box.js';
import { groundMetresPerUnit } from '../../geo/crs.js';
import type { View } from '../../geo/view.js';
import type { GridOptions } from './grid.js';

/** An interval, and the least distance between its lines that leaves room for their labels. */
export interface Rung {
  readonly interval: number;
  readonly spacingPixels: number;
}

/** Keeps spacings from being round, so that no tile matrix lands on the edge between two intervals. */
const OFF_ROUND = 1.0037;
/** On tiles, the most between labels, across and down: a phone's 360 px, less a label and the turn of a grid. */
const LABEL_PERIOD_PIXELS = [230.3, 325.7];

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

/** How far apart a tile's labels are, across and down: a whole number of cells. */
export function labelPeriods(intervals: Point, unitsPerPixel: Point, { symbolScale }: GridOptions): Point {
  const [across, down] = intervals.map((interval, axis) => {
    const cells = (LABEL_PERIOD_PIXELS[axis] * symbolScale * unitsPerPixel[axis]) / interval;
    return interval * Math.max(1, Math.floor(cells));
  });
  return [across, down];
}

export function isMultiple(value: number, step: number): boolean {
  return Math.abs(value / step - Math.round(value / step)) < 0.01;
}

/** How much less ground than at the equator a pixel covers at a latitude, across and down, in a system that repeats. */
export function shrinkageAt({ crs }: View, latitude: number): Point {
  const [across, down] = groundMetresPerUnit(crs, crs.fromLonLat([0, latitude]));
  return [across / crs.metresPerUnit, down / crs.metresPerUnit];
}

/** A pixel's width and height in the system's own metres, which all tiles of one zoom level share. */
export function nominalPixelMetres({ crs, box, width, height }: View): Point {
  return [
    ((box.maxX - box.minX) / width) * crs.metresPerUnit,
    ((box.maxY - box.minY) / height) * crs.metresPerUnit,
  ];
}
