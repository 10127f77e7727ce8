/**
 * RGBA, 8 bits each, rows top-down with no padding, colour premultiplied by alpha.
 * So a pixel with no data is all zero, and its colour can never leak into a neighbour.
 * The cost: the colour of a translucent pixel keeps only as many levels as its alpha.
 */
export interface Bitmap {
  readonly width: number;
  readonly height: number;
  readonly data: Buffer;
}

export interface PixelRect {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export type Rgb = readonly [red: number, green: number, blue: number];

export const OPAQUE = 255;

/** The most pixels to work on, some milliseconds' worth, before other requests get a turn. */
export const BLOCKING_LIMIT_PIXELS = 1 << 20;

/** Lets other work run. It may throw, to stop the map. */
export type Pause = () => Promise<void>;

/** For a thread that has no other work. */
export const NO_PAUSE: Pause = async () => undefined;

/** A new, empty bitmap. */
export function createBitmap(width: number, height: number): Bitmap {
  return { width, height, data: Buffer.alloc(width * height * 4) };
}

/** The bitmap as runs of whole rows, each within the blocking limit. They share its pixels. */
export function stripsOf({ width, height, data }: Bitmap): Bitmap[] {
  const rows = Math.max(1, Math.floor(BLOCKING_LIMIT_PIXELS / width));
  return Array.from({ length: Math.ceil(height / rows) }, (_, index) => ({
    width,
    height: Math.min(rows, height - index * rows),
    data: data.subarray(index * rows * width * 4, (index + 1) * rows * width * 4),
  }));
}

/** One number per pixel, with alpha in the top byte (every supported platform is little-endian). */
export function packedPixels({ data, width, height }: Bitmap): Uint32Array {
  return new Uint32Array(data.buffer, data.byteOffset, width * height);
}

export function packOpaque([red, green, blue]: Rgb): number {
  return ((OPAQUE << 24) | (blue << 16) | (green << 8) | red) >>> 0;
}

export function isOpaque(bitmap: Bitmap): boolean {
  const pixels = packedPixels(bitmap);
  for (let index = 0; index < pixels.length; index++) if (pixels[index] >>> 24 !== OPAQUE) return false;
  return true;
}

export function isEmpty(bitmap: Bitmap): boolean {
  return hasAtMost(bitmap, 0);
}

/** True when no more than `limit` of its pixels have data. */
export function hasAtMost(bitmap: Bitmap, limit: number): boolean {
  const pixels = packedPixels(bitmap);
  let count = 0;
  for (let index = 0; index < pixels.length && count <= limit; index++) if (pixels[index] !== 0) count++;
  return count <= limit;
}

/** Turns straight RGBA, as files hold it, into a bitmap's form, in place. */
export function premultiply(rgba: Uint8Array): void {
  for (let offset = 0; offset < rgba.length; offset += 4) {
    const alpha = rgba[offset + 3];
    if (alpha === OPAQUE) continue;
    for (let at = offset; at < offset + 3; at++) rgba[at] = (rgba[at] * alpha + 127) / OPAQUE;
  }
}

/** The bitmap's pixels as straight RGBA: a copy, unless no pixel is translucent. */
export function straightPixels({ data }: Bitmap): Buffer {
  let straight = data;
  for (let offset = 0; offset < data.length; offset += 4) {
    const alpha = data[offset + 3];
    if (alpha === OPAQUE || alpha === 0) continue;
    if (straight === data) straight = Buffer.from(data);
    for (let at = offset; at < offset + 3; at++) {
      straight[at] = Math.min(OPAQUE, (data[at] * OPAQUE + alpha / 2) / alpha);
    }
  }
  return straight;
}
