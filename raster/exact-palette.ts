// Palette PNGs of bitmaps that have few colours. Nothing is quantised.
import { deflateSync } from 'node:zlib';
import { type Bitmap, OPAQUE, packedPixels, premultiply, straightPixels } from './bitmap.js';
import { COLOUR_TYPE, chunkOf, inflateRows, pngFile } from './png-file.js';

const MAX_COLOURS = 256;

/** Undefined if the bitmap has more colours than a palette holds. */
export function encodeExactPalette(bitmap: Bitmap): Buffer | undefined {
  const { width, height } = bitmap;
  const pixels = new Int32Array(bitmap.data.buffer, bitmap.data.byteOffset, width * height);
  const entries = new Map<number, number>();
  const rows = Buffer.alloc(height * (1 + width));
  let entry = 0;
  for (let index = 0, to = 0; index < pixels.length; index++) {
    if (index % width === 0) to++;
    if (index === 0 || pixels[index] !== pixels[index - 1]) {
      entry = entries.get(pixels[index]) ?? entries.size;
      if (entry === MAX_COLOURS) return undefined;
      if (entry === entries.size) entries.set(pixels[index], entry);
    }
    rows[to++] = entry;
  }
  const colours = Buffer.from(Int32Array.from(entries.keys()).buffer);
  const rgba = straightPixels({ width: entries.size, height: 1, data: colours });
  const alphas = Buffer.from(rgba.filter((_, at) => at % 4 === 3));
  return pngFile(bitmap, COLOUR_TYPE.palette, {
    PLTE: Buffer.from(rgba.filter((_, at) => at % 4 !== 3)),
    ...(alphas.some((alpha) => alpha !== OPAQUE) && { tRNS: alphas }),
    IDAT: deflateSync(rows),
  });
}

/** Reads what `encodeExactPalette` wrote. */
export function decodeExactPaletteInto(target: Bitmap, png: Buffer): void {
  const rows = inflateRows(png, target, 1);
  const [rgb, alphas] = [chunkOf(png, 'PLTE'), chunkOf(png, 'tRNS')];
  const rgba = new Uint8Array(4 * MAX_COLOURS);
  for (let entry = 0; 3 * entry < rgb.length; entry++) {
    for (let channel = 0; channel < 3; channel++) rgba[4 * entry + channel] = rgb[3 * entry + channel];
    rgba[4 * entry + 3] = alphas[entry] ?? OPAQUE;
  }
  if (alphas.length > 0) premultiply(rgba);
  const [colours, pixels] = [new Uint32Array(rgba.buffer), packedPixels(target)];
  for (let index = 0, from = 1; index < pixels.length; from++) {
    for (const end = index + target.width; index < end; ) pixels[index++] = colours[rows[from++]];
  }
}
