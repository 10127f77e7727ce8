import type { Bitmap, PixelRect } from '../raster/bitmap.js';
import { signedPixels, skipEmpty, skipOpaque } from './pixel-runs.js';

/** Past this many opaque runs in a row of a cell, short ones count as gap, so that speckles cannot make millions of gaps. */
const MOST_SHORT_RUNS = 4;
const SHORT_RUN_PIXELS = 16;

/** The pixels of a map that no opaque imagery covers yet. */
export class Gaps {
  /** For each row: the first column of a gap and the one after its last, in turn. */
  private readonly rows: number[][];
  /** False once a pixel with data has been left in a gap, as a translucent one is. */
  areEmpty = true;

  constructor({ width, height }: Pick<PixelRect, 'width' | 'height'>) {
    this.rows = Array.from({ length: height }, () => [0, width]);
  }

  cover(row: number, from: number, to: number): void {
    const edges = this.rows[row];
    for (let at = edges.length - 2; at >= 0 && from < to; at -= 2) {
      if (edges[at] >= to || edges[at + 1] <= from) continue;
      if (edges[at] < from && edges[at + 1] > to) edges.splice(at + 1, 0, from, to);
      else if (edges[at] < from) edges[at + 1] = from;
      else if (edges[at + 1] > to) edges[at] = to;
      else edges.splice(at, 2);
    }
  }

  /** Afterwards a gap may include some opaque pixels. */
  coverOpaque(bitmap: Bitmap, { left, top, width, height }: PixelRect): void {
    const pixels = signedPixels(bitmap);
    for (let row = top; row < top + height; row++) {
      const runs: number[] = [];
      const start = row * bitmap.width;
      this.visitRow(row, left, left + width, (from, to) => {
        for (let column = from; column < to; ) {
          const first = skipEmpty(pixels, start + column, start + to) - start;
          if (first === to) return;
          const end = skipOpaque(pixels, start + first, start + to) - start;
          const shortest = runs.length < 2 * MOST_SHORT_RUNS ? 1 : SHORT_RUN_PIXELS;
          if (end - first >= shortest) runs.push(first, end);
          else this.areEmpty = false;
          column = Math.max(end, first + 1);
        }
      });
      for (let at = 0; at < runs.length; at += 2) this.cover(row, runs[at], runs[at + 1]);
    }
  }

  /** Calls `visit` with each part of a gap that lies between two columns. */
  visitRow(row: number, left: number, right: number, visit: (from: number, to: number) => void): void {
    const edges = this.rows[row];
    for (let at = 0; at < edges.length; at += 2) {
      const from = Math.max(edges[at], left);
      const to = Math.min(edges[at + 1], right);
      if (from < to) visit(from, to);
    }
  }

  /** True if `test` passes for any part of a gap that lies in the rectangle. */
  some(
    { left, top, width, height }: PixelRect,
    test: (row: number, from: number, to: number) => boolean,
  ): boolean {
    for (let row = top; row < top + height; row++) {
      const edges = this.rows[row];
      for (let at = 0; at < edges.length; at += 2) {
        const from = Math.max(edges[at], left);
        const to = Math.min(edges[at + 1], left + width);
        if (from < to && test(row, from, to)) return true;
      }
    }
    return false;
  }

  touches(rect: PixelRect): boolean {
    return this.some(rect, () => true);
  }
}
