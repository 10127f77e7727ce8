import { deflateSync } from 'node:zlib';
import { freeBytes } from '../runtime/free-bytes.js';
import { type Bitmap, OPAQUE, type Pause, packedPixels, premultiply, stripsOf } from './bitmap.js';
import { Deflater, MAX_INPUT_BYTES } from './deflate.js';
import { reserveBytes } from './kernel.js';
import { COLOUR_TYPE, chunkOf, inflateRows, pngFile } from './png-file.js';
import { Palette } from './quantise.js';

const MAX_COLOURS = 256;
const workRows = reserveBytes(MAX_INPUT_BYTES);

/** Each after the number of its filter, which is none. The result lasts until the next call. */
function rowsOf(strip: Bitmap, palette: Palette): Buffer {
  const rows = workRows.subarray(0, strip.height * (1 + strip.width));
  for (let at = 0; at < rows.length; at += 1 + strip.width) rows[at] = 0;
  palette.writeEntries(strip, rows, 1);
  return rows;
}

function fileOf(bitmap: Bitmap, palette: Palette, deflated: readonly Buffer[]): Buffer {
  const { rgb, alphas } = palette.straightColours();
  const hasAlpha = alphas.some((alpha) => alpha !== OPAQUE);
  return pngFile(bitmap, COLOUR_TYPE.palette, {
    PLTE: [rgb],
    ...(hasAlpha && { tRNS: [alphas] }),
    IDAT: deflated,
  });
}

/** For a small bitmap. Undefined if it has more colours than a palette holds. */
export function encodeExactPalettePng(bitmap: Bitmap): Buffer | undefined {
  const palette = Palette.exactFor(bitmap);
  return palette && fileOf(bitmap, palette, [deflateSync(rowsOf(bitmap, palette))]);
}

/** `background` is a packed pixel that stays exact. */
export async function encodePalettePng(bitmap: Bitmap, background: number, pause: Pause): Promise<Buffer> {
  const palette = Palette.bestFor(bitmap, background);
  const strips = stripsOf(bitmap);
  // Those who ask for a palette want a small file, and zlib finds more to save. It is too slow for a print.
  if (strips.length === 1)
    return fileOf(bitmap, palette, [deflateSync(rowsOf(bitmap, palette), { level: 3 })]);
  const deflater = new Deflater();
  for (const [index, strip] of strips.entries()) {
    await pause();
    deflater.add(rowsOf(strip, palette), index === strips.length - 1);
  }
  return fileOf(bitmap, palette, deflater.finish());
}

/** Reads what `encodeExactPalettePng` wrote. */
export function decodePalettePngInto(target: Bitmap, png: Buffer): void {
  const rows = inflateRows(png, target, 1);
  const rgb = chunkOf(png, 'PLTE');
  const alphas = chunkOf(png, 'tRNS');
  const rgba = new Uint8Array(4 * MAX_COLOURS);
  for (let entry = 0; 3 * entry < rgb.length; entry++) {
    for (let channel = 0; channel < 3; channel++) rgba[4 * entry + channel] = rgb[3 * entry + channel];
    rgba[4 * entry + 3] = alphas[entry] ?? OPAQUE;
  }
  if (alphas.length > 0) premultiply(rgba);
  const colours = new Uint32Array(rgba.buffer);
  const pixels = packedPixels(target);
  for (let index = 0, from = 1; index < pixels.length; from++) {
    for (const end = index + target.width; index < end; ) pixels[index++] = colours[rows[from++]];
  }
  freeBytes(rows);
}
