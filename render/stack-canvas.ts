import { grow } from '../geo/box.js';
import { columnsIn } from '../geo/mesh.js';
import { type Bitmap, type PixelRect, packedPixels } from '../raster/bitmap.js';
import { beneath } from '../raster/blend.js';
import { borrowBitmap, fillBitmap } from '../raster/kernel.js';
import { MAX_CELL_PIXELS, type WarpCell, type WarpSource, warp } from '../raster/warp.js';
import type { Canvas } from './canvas.js';
import { Gaps } from './gaps.js';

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
    if (this.isBeneath) this.drawBeneath(cell, source);
    else if (this.canvas.drawInPlanes(cell, source, isSolid)) {
      const box = grow(source.clip, source.reach ?? 0);
      for (let row = cell.top; row < cell.top + cell.height; row++)
        this.gaps.cover(row, ...columnsIn(cell, row, box));
      return;
    } else warp(this.toBitmap(), cell, source);
    this.gaps.coverOpaque(this.toBitmap(), cell);
  }

  endRank(): void {
    this.isBeneath = this.hasDrawn;
  }

  finish(backgroundPixel: number): void {
    if (this.bitmap && backgroundPixel !== 0) this.putBeneath(this.whole, () => backgroundPixel);
  }

  private drawBeneath(cell: WarpCell, source: WarpSource): void {
    const { left, top, width, height } = cell;
    const scratch = { width, height, data: scratchBytes };
    fillBitmap(scratch, 0);
    warp(scratch, { ...cell, left: 0, top: 0 }, source);
    const drawn = packedPixels(scratch);
    this.putBeneath(cell, (column, row) => drawn[(row - top) * width + column - left]);
  }

  private putBeneath(
    { left, top, width, height }: PixelRect,
    pixelAt: (column: number, row: number) => number,
  ): void {
    const pixels = packedPixels(this.toBitmap());
    for (let row = top; row < top + height; row++) {
      const start = row * this.whole.width;
      this.gaps.visitRow(row, left, left + width, (from, to) => {
        for (let column = from; column < to; column++) {
          const lower = pixelAt(column, row);
          if (lower !== 0) pixels[start + column] = beneath(pixels[start + column], lower);
        }
      });
    }
  }

  private toBitmap(): Bitmap {
    if (this.bitmap) return this.bitmap;
    this.bitmap = this.canvas.toBitmap();
    const { width, height } = this.whole;
    const pixels = packedPixels(this.bitmap);
    for (let row = 0; row < height; row++)
      this.gaps.visitRow(row, 0, width, (from, to) => pixels.fill(0, row * width + from, row * width + to));
    return this.bitmap;
  }
}
