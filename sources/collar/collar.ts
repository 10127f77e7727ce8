import { type Bitmap, type PixelRect, packedPixels } from '../../raster/bitmap.js';

export const EDGES = ['left', 'right', 'top', 'bottom'] as const;
export type Edge = (typeof EDGES)[number];

/** How many pixels are fill, from each edge of an image inward, for each of its rows or columns. */
export type Collar = Readonly<Record<Edge, Int32Array>>;

export function isInCollar({ left, right, top, bottom }: Collar, x: number, y: number): boolean {
  return x < left[y] || x >= top.length - right[y] || y < top[x] || y >= left.length - bottom[x];
}

/** Empties the collar's part of a window. */
export function clearCollar(bitmap: Bitmap, { left, top, width, height }: PixelRect, collar: Collar): void {
  const pixels = packedPixels(bitmap);
  for (let y = top, at = 0; y < top + height; y++)
    for (let x = left; x < left + width; x++, at++) if (isInCollar(collar, x, y)) pixels[at] = 0;
}
