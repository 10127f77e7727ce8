import type { Bitmap } from '../raster/bitmap.js';
import { copyAsRgba, isPlanes, type Planes } from '../raster/planes.js';
import { type WarpCell, type WarpSource, warp } from '../raster/warp.js';
import { suitsPlanes, warpPlanes } from '../raster/warp-planes.js';
import type { Piece } from '../raster/window.js';

function areAllPlanes(pieces: readonly Piece[]): pieces is readonly Piece<Planes>[] {
  return pieces.every(({ pixels }) => isPlanes(pixels));
}

/**
 * What a map is drawn on. Given planes, it stays in YCbCr for as long as all that is drawn allows that. Planes take
 * 1.5 bytes for each pixel where RGBA takes 4, and JPEG tiles then reach a JPEG map with no conversion of colours.
 */
export class Canvas {
  constructor(
    private readonly rgba: Bitmap,
    public planes?: Planes,
  ) {}

  /** From here on it is RGBA. */
  toBitmap(): Bitmap {
    const { planes, rgba } = this;
    const origin = { left: 0, top: 0 };
    if (planes) copyAsRgba(planes, { ...origin, width: rgba.width, height: rgba.height }, rgba, origin);
    this.planes = undefined;
    return rgba;
  }

  /** `isSolid` tells that no tile is missing among the pieces. */
  draw(cell: WarpCell, source: WarpSource, isSolid: boolean): void {
    if (!this.drawInPlanes(cell, source, isSolid)) warp(this.toBitmap(), cell, source);
  }

  /** False, with nothing drawn, if planes cannot do it. */
  drawInPlanes(cell: WarpCell, source: WarpSource, isSolid: boolean): boolean {
    const { pieces, resampling } = source;
    const suitsMethod = resampling === 'bilinear' || resampling === 'lanczos';
    if (!(this.planes && isSolid && suitsMethod && areAllPlanes(pieces) && suitsPlanes(cell))) return false;
    warpPlanes(this.planes, cell, pieces, source);
    return true;
  }
}
