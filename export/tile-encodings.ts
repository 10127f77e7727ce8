import { deflateSync } from 'node:zlib';
import { type Bitmap, createBitmap, isOpaque, OPAQUE } from '../raster/bitmap.js';
import { jpegCodec } from '../raster/jpeg.js';
import { copyPixels } from '../raster/kernel.js';
import { coloursUnderMask } from '../raster/masked-jpeg.js';
import { encodeCompactPng } from '../raster/png.js';
import { deflateTiffBlock } from '../raster/tiff.js';
import { encodeWebp } from '../raster/webp.js';

/** That of stored tiles, since people zoom in on an export. */
const QUALITY = 85;

/** A tile's picture and, in a JPEG COG, its mask. */
export type TileParts = readonly Uint8Array[];

/** To a full tile, with empty pixels. */
export function padded(bitmap: Bitmap, side: number): Bitmap {
  if (bitmap.width === side && bitmap.height === side) return bitmap;
  const full = createBitmap(side, side);
  const corner = { left: 0, top: 0 };
  copyPixels(bitmap, { ...corner, width: bitmap.width, height: bitmap.height }, full, corner);
  return full;
}

function overWhite(bitmap: Bitmap): Bitmap {
  if (isOpaque(bitmap)) return bitmap;
  const { data } = bitmap;
  return { ...bitmap, data: Buffer.from(data.map((value, at) => value + OPAQUE - data[at | 3])) };
}

/** One bit for each pixel, set where it is at least half opaque. */
function deflatedMask(bitmap: Bitmap): Buffer {
  const bits = Buffer.alloc((bitmap.width * bitmap.height) / 8);
  if (isOpaque(bitmap)) bits.fill(0xff);
  else
    for (let at = 0; at < 8 * bits.length; at++)
      bits[at >> 3] |= (bitmap.data[4 * at + 3] & 0x80) >> (at & 7);
  return deflateSync(bits);
}

function encodeJpeg(bitmap: Bitmap): Promise<Buffer> {
  return jpegCodec.encode(bitmap, { quality: QUALITY });
}

export const TILE_ENCODINGS = {
  jpeg: async (tile) => [await encodeJpeg(overWhite(tile))],
  jpegOrPng: async (tile) => [isOpaque(tile) ? await encodeJpeg(tile) : encodeCompactPng(tile, true)],
  jpegAndMask: async (tile) => [
    await encodeJpeg(isOpaque(tile) ? tile : coloursUnderMask(tile)),
    deflatedMask(tile),
  ],
  png: async (tile) => [encodeCompactPng(tile, !isOpaque(tile))],
  deflate: async (tile) => [deflateTiffBlock(tile, true)],
  webp: async (tile) => [await encodeWebp(tile, !isOpaque(tile), QUALITY)],
} satisfies Record<string, (tile: Bitmap) => Promise<TileParts>>;

export type TileEncoding = keyof typeof TILE_ENCODINGS;
