// The small buffer that source pixels are gathered in before they are resampled. It stays in the processor's cache.
import type { Bitmap, PixelRect } from './bitmap.js';
import { addressOf, borrowBitmap, copyPixels, kernel } from './kernel.js';
import { copyAsRgba, isPlanes, type Planes } from './planes.js';

/** The kernel's WINDOW_STRIDE. A window of RGBA is at most a quarter of this each way. */
export const WINDOW_STRIDE = 1728;
const WINDOW_PIXELS = WINDOW_STRIDE / 4;

const stitched = borrowBitmap(WINDOW_PIXELS, WINDOW_PIXELS);
const filled = borrowBitmap(WINDOW_PIXELS, WINDOW_PIXELS);
const transposed = borrowBitmap(WINDOW_PIXELS, WINDOW_PIXELS);

type Size = Pick<PixelRect, 'width' | 'height'>;

/** Pixels, and where they lie in the source plane. */
export interface Piece<Pixels extends Bitmap | Planes = Bitmap | Planes> {
  readonly pixels: Pixels;
  readonly left: number;
  readonly top: number;
}

/** Returns the window's address. It lasts until the next call. */
export function stitch(pieces: readonly Piece[], window: PixelRect): number {
  const parts: (PixelRect & { readonly piece: Piece })[] = [];
  let area = 0;
  for (const piece of pieces) {
    const left = Math.max(piece.left, window.left);
    const top = Math.max(piece.top, window.top);
    const width = Math.min(piece.left + piece.pixels.width, window.left + window.width) - left;
    const height = Math.min(piece.top + piece.pixels.height, window.top + window.height) - top;
    if (width <= 0 || height <= 0) continue;
    parts.push({ piece, left, top, width, height });
    area += width * height;
  }
  if (area < window.width * window.height)
    kernel.fill(addressOf(stitched, 0, 0), WINDOW_STRIDE, window.width, window.height, 0);
  for (const { piece, left, top, width, height } of parts) {
    const part = { left: left - piece.left, top: top - piece.top, width, height };
    const to = { left: left - window.left, top: top - window.top };
    if (isPlanes(piece.pixels)) copyAsRgba(piece.pixels, part, stitched, to);
    else copyPixels(piece.pixels, part, stitched, to);
  }
  return addressOf(stitched, 0, 0);
}

/** For a part of the stitched window. */
export function isOpaqueIn({ left, top, width, height }: PixelRect): boolean {
  return kernel.isOpaqueRect(addressOf(stitched, left, top), width, height) !== 0;
}

/** The stitched window as a wide filter must read it: with its data carried on into the empty pixels. */
export function filledWindow({ width, height }: Size): {
  readonly address: number;
  readonly isOpaque: boolean;
} {
  if (isOpaqueIn({ left: 0, top: 0, width, height }))
    return { address: addressOf(stitched, 0, 0), isOpaque: true };
  const address = addressOf(filled, 0, 0);
  kernel.fillEmpty(addressOf(stitched, 0, 0), address, width, height);
  return { address, isOpaque: kernel.isOpaqueRect(address, width, height) !== 0 };
}

export function transposedWindow(address: number, { width, height }: Size): number {
  kernel.transpose(address, addressOf(transposed, 0, 0), width, height);
  return addressOf(transposed, 0, 0);
}
