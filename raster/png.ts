import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { constants, createDeflate, deflateSync, type ZlibOptions } from 'node:zlib';
import { type Bitmap, BLOCKING_LIMIT_PIXELS, premultiply, straightPixels, stripsOf } from './bitmap.js';
import { kernel, reserveBytes } from './kernel.js';
import { COLOUR_TYPE, colourTypeOf, inflateRows, pngFile } from './png-file.js';

interface PngMethod {
  readonly filter: number;
  readonly deflate: ZlibOptions;
}

/** After the Up filter, runs are all the repetition a photo has: this is both faster and smaller than a search. */
const FOR_PHOTOS: PngMethod = {
  filter: 2,
  deflate: { strategy: constants.Z_RLE, memLevel: 9, chunkSize: 1 << 18 },
};
/** Whole colours recur in line art, and a filter would hide that. A reduced topo sheet takes 40% less this way. */
export const FOR_LINE_ART: PngMethod = { filter: 0, deflate: { level: 3 } };

/** Room for a strip and the row above it, and for its rows once filtered. Untouched pages cost nothing. */
const workPixels = reserveBytes(2 * 4 * BLOCKING_LIMIT_PIXELS);
const workRows = reserveBytes(5 * BLOCKING_LIMIT_PIXELS);

/** Each strip's rows, filtered. Each lasts only until another strip is filtered. */
function* filteredStrips(bitmap: Bitmap, channels: number, filter: number): Generator<Buffer> {
  const rowBytes = bitmap.width * 4;
  let above: Buffer = Buffer.alloc(rowBytes);
  for (const strip of stripsOf(bitmap)) {
    const pixels = channels === 4 ? straightPixels(strip) : strip.data;
    above.copy(workPixels);
    pixels.copy(workPixels, rowBytes);
    kernel.filterRows(
      workPixels.byteOffset + rowBytes,
      workRows.byteOffset,
      strip.width,
      strip.height,
      channels,
      filter,
    );
    above = pixels.subarray(-rowBytes);
    yield workRows.subarray(0, strip.height * (1 + strip.width * channels));
  }
}

function* copiesOf(buffers: Iterable<Buffer>): Generator<Buffer> {
  for (const bytes of buffers) yield Buffer.from(bytes);
}

/** 8-bit RGB or RGBA as asked, whatever the pixels are: GDAL counts the bands of the first map it gets. */
export async function encodePng(
  bitmap: Bitmap,
  hasAlpha: boolean,
  method: PngMethod = FOR_PHOTOS,
): Promise<Buffer> {
  const strips = filteredStrips(bitmap, hasAlpha ? 4 : 3, method.filter);
  const deflated =
    stripsOf(bitmap).length === 1
      ? deflateSync(strips.next().value, method.deflate)
      : await buffer(
          Readable.from(copiesOf(strips), { objectMode: false }).pipe(createDeflate(method.deflate)),
        );
  return pngFile(bitmap, hasAlpha ? COLOUR_TYPE.rgba : COLOUR_TYPE.rgb, { IDAT: deflated });
}

/** Reads what `encodePng` wrote, and throws for any other PNG or size. */
export function decodeOwnPngInto(target: Bitmap, png: Buffer): void {
  const { width, height, data } = target;
  const channels = colourTypeOf(png) === COLOUR_TYPE.rgba ? 4 : 3;
  const filtered = inflateRows(png, target, channels);
  const rowBytes = width * 4;
  filtered.copy(workRows);
  workPixels.fill(0, 0, rowBytes);
  if (!kernel.unfilterRows(workRows.byteOffset, workPixels.byteOffset + rowBytes, width, height, channels)) {
    throw new Error('terrawms did not write it');
  }
  workPixels.copy(data, 0, rowBytes, rowBytes + data.length);
  if (channels === 4) premultiply(data);
}
