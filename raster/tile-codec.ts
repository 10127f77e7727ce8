import type { Bitmap } from './bitmap.js';
import { type JpegCodec, jpegCodec } from './jpeg.js';
import { decodeOwnPngInto, encodePng, isPng } from './png.js';

const STORED_JPEG_QUALITY = 85;

/** A tile as it is stored. JPEG has no alpha, so it serves only for opaque photos. */
export function encodeTile(tile: Bitmap, traits: { opaque: boolean; lossless: boolean }): Promise<Buffer> {
  return traits.opaque && !traits.lossless
    ? jpegCodec.encode(tile, STORED_JPEG_QUALITY)
    : encodePng(tile, !traits.opaque);
}

export async function decodeTileInto(
  target: Bitmap,
  stored: Buffer,
  codec: JpegCodec = jpegCodec,
): Promise<void> {
  if (isPng(stored)) decodeOwnPngInto(target, stored);
  else await codec.decodeInto(target, stored);
}
