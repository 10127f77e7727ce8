// The four encodings of a stored tile. Each is known by its first bytes.
// - JPEG: an opaque photo. A source's last tiles are cut to the image, so they need no alpha.
// - The same JPEG after a deflated alpha mask: a photo with transparency.
// - Palette PNG: a lossless or nearly empty tile of up to 256 colours.
// - RGB or RGBA PNG: such a tile with more colours.
import { type Bitmap, hasAtMost, isOpaque, packedPixels } from './bitmap.js';
import { jpegCodec } from './jpeg.js';
import { decodeMaskedJpegInto, encodeMaskedJpeg, isMaskedJpeg } from './masked-jpeg.js';
import { decodePalettePngInto, encodeExactPalettePng } from './palette-png.js';
import { decodeOwnPngInto, encodeLineArtPng, encodePng } from './png.js';
import { COLOUR_TYPE, colourTypeOf, isPng } from './png-file.js';

/** By level. A coarser one has more detail in each pixel, and a quarter of the pixels, so it is worth more and costs less. */
const JPEG_QUALITIES = [85, 86, 92, 96];
/** Up to about this many pixels of a photo take less room as they are than JPEG's tables do. */
const FEW_PIXELS = 400;

/** Under half of a sample of its pixels differ. */
function hasRecurringColours(tile: Bitmap): boolean {
  const sample = packedPixels(tile).filter((_, index) => index % 17 === 0);
  return new Set(sample).size < sample.length / 2;
}

async function encodeLossless(tile: Bitmap): Promise<Buffer> {
  const palette = encodeExactPalettePng(tile);
  if (palette) return palette;
  const hasAlpha = !isOpaque(tile);
  const asPhoto = await encodePng(tile, hasAlpha);
  const asLineArt = hasRecurringColours(tile) ? encodeLineArtPng(tile, hasAlpha) : asPhoto;
  return asLineArt.length < asPhoto.length ? asLineArt : asPhoto;
}

/** `halvings` tells how far the tile lies above the full size. */
export function encodeTile(tile: Bitmap, lossless: boolean, halvings: number = 0): Promise<Buffer> {
  if (lossless || hasAtMost(tile, FEW_PIXELS)) return encodeLossless(tile);
  const quality = JPEG_QUALITIES[Math.min(halvings, JPEG_QUALITIES.length - 1)];
  const options = { quality, optimiseCoding: true };
  return isOpaque(tile) ? jpegCodec.encode(tile, options) : encodeMaskedJpeg(tile, options);
}

export function isPlainJpeg(stored: Buffer): boolean {
  return stored[0] === 0xff;
}

/** Throws unless the tile has the target's size. */
export async function decodeTileInto(target: Bitmap, stored: Buffer): Promise<void> {
  if (isPlainJpeg(stored)) await jpegCodec.decodeInto(target, stored);
  else if (isMaskedJpeg(stored)) await decodeMaskedJpegInto(target, stored);
  else if (!isPng(stored)) throw new Error('it is not a picture');
  else if (colourTypeOf(stored) === COLOUR_TYPE.palette) decodePalettePngInto(target, stored);
  else decodeOwnPngInto(target, stored);
}
