import { grow } from '../geo/box.js';
import { columnsIn } from '../geo/mesh.js';
import type { Bitmap, PixelRect } from '../raster/bitmap.js';
import { beneath } from '../raster/blend.js';
import { borrowBitmap, fillBitmap } from '../raster/kernel.js';
import { copyPlanePixels, planesIn } from '../raster/planes.js';
import { MAX_CELL_PIXELS, type WarpCell, type WarpSource, warp } from '../raster/warp.js';
import { Canvas } from './canvas.js';
import { Gaps } from './gaps.js';
import { fillRun, signedPixels } from './pixel-runs.js';

const scratchBytes = borrowBitmap(MAX_CELL_PIXELS, MAX_CELL_PIXELS).data;

/**
 * Draws several ranks from the top down, and knows the gaps that are left. The first rank goes straight onto the
 * canvas, at no more cost than if it were alone. Each later warp goes beneath all that is there.
 */
export class StackCanvas {
  readonly gaps: Gaps;
  isBeneath = false;
  private hasDrawn = false;
  /** Set once the canvas is RGBA. Its gaps are then transparent, until `finish`. */
  private bitmap: Bitmap | undefined;

  /** The canvas holds only its background. */
  constructor(
    private readonly canvas: Canvas,
    private readonly whole: PixelRect,
  ) {
    this.gaps = new Gaps(whole);
  }

  draw(cell: WarpCell, source: WarpSource, isSolid: boolean): void {
    this.hasDrawn = true;
    const isInPlanes = this.isBeneath
      ? this.drawBeneathInPlanes(cell, source, isSolid)
      : this.canvas.drawInPlanes(cell, source, isSolid);
    if (isInPlanes) {
      const box = grow(source.clip, source.reach ?? 0);
      for (let row = cell.top; row < cell.top + cell.height; row++)
        this.gaps.cover(row, ...columnsIn(cell, row, box));
      return;
    }
    if (this.isBeneath) this.drawBeneath(cell, source);
    else warp(this.toBitmap(), cell, source);
    this.gaps.coverOpaque(this.toBitmap(), cell);
  }

  endRank(): void {
    this.isBeneath = this.hasDrawn;
  }

  finish(backgroundPixel: number): void {
    const { bitmap } = this;
    if (!bitmap || backgroundPixel === 0) return;
    const pixels = signedPixels(bitmap);
    this.visitGaps((start, end) => {
      if (this.gaps.areEmpty) fillRun(bitmap, start, end, backgroundPixel);
      else for (let at = start; at < end; at++) pixels[at] = beneath(pixels[at], backgroundPixel);
    });
  }

  /** Planes have no alpha, so their gaps hold only the background. The warp draws on a copy, and the gaps take its pixels. */
  private drawBeneathInPlanes(cell: WarpCell, source: WarpSource, isSolid: boolean): boolean {
    const { planes } = this.canvas;
    if (!planes) return false;
    const { left, top, width, height } = cell;
    // The copy starts at an even pixel, so that its chroma lines up.
    const inCopy = { left: left % 2, top: top % 2 };
    const copy = planesIn(scratchBytes, inCopy.left + width, inCopy.top + height);
    copyPlanePixels(planes, cell, copy, inCopy);
    const scratch = new Canvas({ width: copy.width, height: copy.height, data: scratchBytes }, copy);
    if (!scratch.drawInPlanes({ ...cell, ...inCopy }, source, isSolid)) return false;
    for (let row = top; row < top + height; row++) {
      this.gaps.visitRow(row, left, left + width, (from, to) => {
        const run = {
          left: inCopy.left + from - left,
          top: inCopy.top + row - top,
          width: to - from,
          height: 1,
        };
        copyPlanePixels(copy, run, planes, { left: from, top: row });
      });
    }
    return true;
  }

  private drawBeneath(cell: WarpCell, source: WarpSource): void {
    const { left, top, width, height } = cell;
    const scratch = { width, height, data: scratchBytes };
    fillBitmap(scratch, 0);
    warp(scratch, { ...cell, left: 0, top: 0 }, source);
    const drawn = signedPixels(scratch);
    const pixels = signedPixels(this.toBitmap());
    for (let row = top; row < top + height; row++) {
      const start = row * this.whole.width;
      const drawnStart = (row - top) * width - left;
      this.gaps.visitRow(row, left, left + width, (from, to) => {
        for (let column = from; column < to; column++) {
          const lower = drawn[drawnStart + column];
          if (lower !== 0) pixels[start + column] = beneath(pixels[start + column], lower);
        }
      });
    }
  }

  /** Calls `visit` with the index of each gap's first pixel, and that of the pixel after its last. */
  private visitGaps(visit: (start: number, end: number) => void): void {
    const { width, height } = this.whole;
    for (let row = 0; row < height; row++)
      this.gaps.visitRow(row, 0, width, (from, to) => visit(row * width + from, row * width + to));
  }

  private toBitmap(): Bitmap {
    if (this.bitmap) return this.bitmap;
    const bitmap = this.canvas.toBitmap();
    this.visitGaps((start, end) => fillRun(bitmap, start, end, 0));
    this.bitmap = bitmap;
    return bitmap;
  }
}
