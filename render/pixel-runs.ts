// Works on runs of like pixels in a row, since a stack has to look at most of a map's pixels. `end` is the index after the last.
import type { Bitmap } from '../raster/bitmap.js';
import { isResident, kernel } from '../raster/kernel.js';

/** Signed, unlike `packedPixels`, so that pixels can be compared and combined as 32-bit integers. */
export function signedPixels({ data, width, height }: Bitmap): Int32Array {
  return new Int32Array(data.buffer, data.byteOffset, width * height);
}

/** The index of the first pixel that is not opaque. */
export function skipOpaque(pixels: Int32Array, start: number, end: number): number {
  let at = start;
  while (at + 4 <= end && (pixels[at] & pixels[at + 1] & pixels[at + 2] & pixels[at + 3]) >> 24 === -1)
    at += 4;
  while (at < end && pixels[at] >> 24 === -1) at++;
  return at;
}

/** The index of the first pixel that has data. */
export function skipEmpty(pixels: Int32Array, start: number, end: number): number {
  let at = start;
  while (at + 4 <= end && (pixels[at] | pixels[at + 1] | pixels[at + 2] | pixels[at + 3]) === 0) at += 4;
  while (at < end && pixels[at] === 0) at++;
  return at;
}

/** A typed array's own `fill` is slow in the kernel's memory, which is shared. */
export function fillRun(bitmap: Bitmap, start: number, end: number, pixel: number): void {
  if (isResident(bitmap)) kernel.fill(bitmap.data.byteOffset + 4 * start, 0, end - start, 1, pixel);
  else signedPixels(bitmap).fill(pixel, start, end);
}
