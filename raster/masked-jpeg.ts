// A photo with transparency: a signature, the mask's length, the deflated alpha bytes, and a JPEG of the colours.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { freeBytes } from '../runtime/free-bytes.js';
import { type Bitmap, createBitmap, OPAQUE, packedPixels, premultiply, straightPixels } from './bitmap.js';
import { halveInto } from './halve.js';
import { jpegCodec } from './jpeg.js';
import type { JpegOptions } from './turbojpeg.js';

const SIGNATURE = 0x4d41_534b; // "MASK"
const MASK_AT = 8;

/** Gives each empty pixel the mean of the nearest data, so that JPEG has no edge to spend bytes on or to ring at. */
function fillEmptyPixels(bitmap: Bitmap): void {
  const { width, height } = bitmap;
  const pixels = packedPixels(bitmap);
  if (width * height === 1 || !pixels.includes(0)) return;
  const half = createBitmap(Math.ceil(width / 2), Math.ceil(height / 2));
  halveInto(half, 0, 0, bitmap);
  fillEmptyPixels(half);
  const means = packedPixels(half);
  for (let row = 0, index = 0; row < height; row++) {
    for (let column = 0; column < width; column++, index++)
      pixels[index] ||= means[(row >> 1) * half.width + (column >> 1)];
  }
}

/** The colours to encode beside a mask. Their alpha means nothing. */
export function coloursUnderMask(bitmap: Bitmap): Bitmap {
  const colours = createBitmap(bitmap.width, bitmap.height);
  straightPixels(bitmap).copy(colours.data);
  fillEmptyPixels(colours);
  return colours;
}

export async function encodeMaskedJpeg(bitmap: Bitmap, options: JpegOptions): Promise<Buffer> {
  const alphas = Buffer.allocUnsafe(bitmap.width * bitmap.height);
  for (let index = 0; index < alphas.length; index++) alphas[index] = bitmap.data[4 * index + 3];
  const mask = deflateRawSync(alphas, { level: 3 });
  const head = Buffer.alloc(MASK_AT);
  head.writeUInt32BE(SIGNATURE);
  head.writeUInt32BE(mask.length, 4);
  return Buffer.concat([head, mask, await jpegCodec.encode(coloursUnderMask(bitmap), options)]);
}

export function isMaskedJpeg(data: Buffer): boolean {
  return data.length > MASK_AT && data.readUInt32BE() === SIGNATURE;
}

export async function decodeMaskedJpegInto(target: Bitmap, stored: Buffer): Promise<void> {
  const count = target.width * target.height;
  const jpegAt = MASK_AT + stored.readUInt32BE(4);
  await jpegCodec.decodeInto(target, stored.subarray(jpegAt));
  const alphas = inflateRawSync(stored.subarray(MASK_AT, jpegAt), {
    chunkSize: Math.max(count + 1, 64),
    maxOutputLength: count,
  });
  if (alphas.length !== count) throw new Error('its mask has another size');
  const pixels = packedPixels(target);
  let isTranslucent = false;
  for (let index = 0; index < count; index++) {
    const alpha = alphas[index];
    if (alpha === 0) pixels[index] = 0;
    else if (alpha !== OPAQUE) {
      target.data[4 * index + 3] = alpha;
      isTranslucent = true;
    }
  }
  freeBytes(alphas);
  if (isTranslucent) premultiply(target.data);
}
