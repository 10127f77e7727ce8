import type { Point } from '../../geo/box.js';
import type { PixelRect } from '../../raster/bitmap.js';
import type { Polygon } from './geojson.js';

/** An outline that runs along the border of a pixel, give or take rounding, does not touch it. */
export const EDGE_TOLERANCE_PIXELS = 1e-4;

/** One for each pixel of the window that lies in a polygon or that its outline passes through, else zero. */
export function clipMask(polygons: readonly Polygon[], { left, top, width, height }: PixelRect): Uint8Array {
  const mask = new Uint8Array(width * height);
  const keep = (row: number, fromX: number, toX: number): void => {
    const from = Math.max(Math.floor(fromX + EDGE_TOLERANCE_PIXELS) - left, 0);
    const to = Math.min(Math.ceil(toX - EDGE_TOLERANCE_PIXELS) - left, width);
    if (from < to) mask.fill(1, (row - top) * width + from, (row - top) * width + to);
  };

  /** Keeps the edge's own pixels, and records where it crosses the middle of each row. */
  const trace = (a: Point, b: Point, crossings: Map<number, number[]>): void => {
    const [[upperX, upperY], [lowerX, lowerY]] = a[1] <= b[1] ? [a, b] : [b, a];
    const xAt = (y: number): number => upperX + ((lowerX - upperX) * (y - upperY)) / (lowerY - upperY);
    const end = Math.min(Math.ceil(lowerY - EDGE_TOLERANCE_PIXELS), top + height);
    for (let row = Math.max(Math.floor(upperY + EDGE_TOLERANCE_PIXELS), top); row < end; row++) {
      const entry = upperY >= row ? upperX : xAt(row);
      const exit = lowerY <= row + 1 ? lowerX : xAt(row + 1);
      keep(row, Math.min(entry, exit), Math.max(entry, exit));
      if (upperY <= row + 0.5 && row + 0.5 < lowerY)
        crossings.set(row, [...(crossings.get(row) ?? []), xAt(row + 0.5)]);
    }
  };

  for (const rings of polygons) {
    const crossings = new Map<number, number[]>();
    for (const ring of rings) {
      for (let index = 0; index < ring.length; index++)
        trace(ring[index], ring[(index + 1) % ring.length], crossings);
    }
    for (const [row, xs] of crossings) {
      xs.sort((a, b) => a - b);
      for (let index = 0; index < xs.length; index += 2) keep(row, xs[index], xs[index + 1]);
    }
  }
  return mask;
}
