// Makes a part of a pyramid's next level. A box would be simpler, but each level would then be softer than the last.
import { type Bitmap, createBitmap, type PixelRect } from './bitmap.js';
import { addressOf, borrowBitmap, copyPixels, kernel } from './kernel.js';
import { type Piece, stitch } from './window.js';

/** A halved pixel depends on this many finer ones on each side of its own four. */
export const HALVING_MARGIN_PIXELS = 4;
/** Twice this, with the margins, fits a window. */
const PART_PIXELS = 200;

const halvedPart = borrowBitmap(PART_PIXELS, PART_PIXELS);

function halvePart(pieces: readonly Piece[], { left, top, width, height }: PixelRect): Bitmap {
  const window = {
    left: 2 * left - HALVING_MARGIN_PIXELS,
    top: 2 * top - HALVING_MARGIN_PIXELS,
    width: 2 * (width + HALVING_MARGIN_PIXELS),
    height: 2 * (height + HALVING_MARGIN_PIXELS),
  };
  const stitched = stitch(pieces, window);
  kernel.halve(stitched, addressOf(halvedPart, 0, 0), width, height);
  return { width, height, data: halvedPart.data };
}

/**
 * `pieces` are in the pixels of the finer level, and `rect` in those of the coarser. Empty pixels take no part, so a
 * footprint does not fade, and two that abut leave no seam. The cost: scattered empty pixels close up.
 */
export function halve(pieces: readonly Piece[], rect: PixelRect): Bitmap {
  const halved = createBitmap(rect.width, rect.height);
  for (let top = 0; top < rect.height; top += PART_PIXELS) {
    for (let left = 0; left < rect.width; left += PART_PIXELS) {
      const width = Math.min(PART_PIXELS, rect.width - left);
      const height = Math.min(PART_PIXELS, rect.height - top);
      const part = halvePart(pieces, { left: rect.left + left, top: rect.top + top, width, height });
      copyPixels(part, { left: 0, top: 0, width, height }, halved, { left, top });
    }
  }
  return halved;
}
