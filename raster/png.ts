import { deflateSync } from 'node:zlib';
import { freeBytes } from '../runtime/free-bytes.js';
import { type Bitmap, NO_PAUSE, type Pause, premultiply, stripsOf } from './bitmap.js';
import { Deflater } from './deflate.js';
import { COLOUR_TYPE, colourTypeOf, inflateRows, pngFile } from './png-file.js';
import { FILTER, filterRows, unfilterRowsInto } from './row-filter.js';

function colourTypeFor(hasAlpha: boolean): number {
  return hasAlpha ? COLOUR_TYPE.rgba : COLOUR_TYPE.rgb;
}

/** 8-bit RGB or RGBA as asked, whatever the pixels are: GDAL counts the bands of the first map it gets. */
export async function encodePng(bitmap: Bitmap, hasAlpha: boolean, pause: Pause = NO_PAUSE): Promise<Buffer> {
  const deflater = new Deflater();
  const strips = stripsOf(bitmap);
  for (const [index, strip] of strips.entries()) {
    if (index > 0) await pause();
    deflater.add(filterRows(strip, hasAlpha, FILTER.up, strips[index - 1]), index === strips.length - 1);
  }
  const parts = deflater.finish();
  const png = pngFile(bitmap, colourTypeFor(hasAlpha), { IDAT: parts });
  for (const part of parts) freeBytes(part);
  return png;
}

/** For a small bitmap that is written once and kept. A photo takes a quarter less than by `encodePng`. */
export function encodeCompactPng(bitmap: Bitmap, hasAlpha: boolean): Buffer {
  const bytes = filterRows(bitmap, hasAlpha, FILTER.paeth);
  const deflater = new Deflater().addThoroughly({ bytes, width: bitmap.width, channels: hasAlpha ? 4 : 3 });
  return pngFile(bitmap, colourTypeFor(hasAlpha), { IDAT: deflater.finish() });
}

/** For a small bitmap. Whole colours recur in line art, and a filter would hide that: a reduced topo sheet takes 40% less. */
export function encodeLineArtPng(bitmap: Bitmap, hasAlpha: boolean): Buffer {
  return pngFile(bitmap, colourTypeFor(hasAlpha), {
    IDAT: [deflateSync(filterRows(bitmap, hasAlpha, FILTER.none), { level: 3 })],
  });
}

/** Reads what `encodePng` and `encodeLineArtPng` wrote, and throws for any other PNG or size. */
export function decodeOwnPngInto(target: Bitmap, png: Buffer): void {
  const channels = colourTypeOf(png) === COLOUR_TYPE.rgba ? 4 : 3;
  const rows = inflateRows(png, target, channels);
  if (!unfilterRowsInto(target, rows, channels)) throw new Error('terrawms did not write it');
  freeBytes(rows);
  if (channels === 4) premultiply(target.data);
}
