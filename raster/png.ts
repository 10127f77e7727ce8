import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { constants, crc32, createDeflate, deflateSync, inflateSync, type ZlibOptions } from 'node:zlib';
import { type Bitmap, BLOCKING_LIMIT_PIXELS, premultiply, straightPixels, stripsOf } from './bitmap.js';
import { kernel, reserveBytes } from './kernel.js';

const SIGNATURE = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);
const COLOUR_TYPE_RGB = 2;
const COLOUR_TYPE_RGBA = 6;
/** Past the signature, the header chunk and the data chunk's length and type. */
const DATA_OFFSET = 41;

/** After the Up filter, runs are all the repetition a photo has: this is both faster and smaller than a search. */
const DEFLATE: ZlibOptions = { strategy: constants.Z_RLE, memLevel: 9, chunkSize: 1 << 18 };

function chunk(type: string, data: Buffer): Buffer[] {
  const head = Buffer.alloc(8);
  head.writeUInt32BE(data.length);
  head.write(type, 4, 'latin1');
  const tail = Buffer.alloc(4);
  tail.writeUInt32BE(data.length > 0 ? crc32(data, crc32(type)) : crc32(type));
  return [head, data, tail];
}

/** Room for a strip and the row above it, and for its rows once filtered. Untouched pages cost nothing. */
const workPixels = reserveBytes(2 * 4 * BLOCKING_LIMIT_PIXELS);
const workRows = reserveBytes(5 * BLOCKING_LIMIT_PIXELS);

/** Each strip's rows as differences from the row above. Each lasts only until another strip is filtered. */
function* filteredStrips(bitmap: Bitmap, channels: number): Generator<Buffer> {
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
    );
    above = pixels.subarray(-rowBytes);
    yield workRows.subarray(0, strip.height * (1 + strip.width * channels));
  }
}

function* copiesOf(buffers: Iterable<Buffer>): Generator<Buffer> {
  for (const bytes of buffers) yield Buffer.from(bytes);
}

/** 8-bit RGB or RGBA as asked, whatever the pixels are: GDAL counts the bands of the first map it gets. */
export async function encodePng(bitmap: Bitmap, hasAlpha: boolean): Promise<Buffer> {
  const header = Buffer.from([
    0,
    0,
    0,
    0,
    0,
    0,
    0,
    0,
    8,
    hasAlpha ? COLOUR_TYPE_RGBA : COLOUR_TYPE_RGB,
    0,
    0,
    0,
  ]);
  header.writeUInt32BE(bitmap.width, 0);
  header.writeUInt32BE(bitmap.height, 4);
  const strips = filteredStrips(bitmap, hasAlpha ? 4 : 3);
  const deflated =
    stripsOf(bitmap).length === 1
      ? deflateSync(strips.next().value, DEFLATE)
      : await buffer(Readable.from(copiesOf(strips), { objectMode: false }).pipe(createDeflate(DEFLATE)));
  return Buffer.concat([
    SIGNATURE,
    ...chunk('IHDR', header),
    ...chunk('IDAT', deflated),
    ...chunk('IEND', Buffer.alloc(0)),
  ]);
}

export function isPng(data: Buffer): boolean {
  return SIGNATURE.equals(data.subarray(0, SIGNATURE.length));
}

/** Reads what `encodePng` wrote, and throws for any other PNG or size. */
export function decodeOwnPngInto({ width, height, data }: Bitmap, png: Buffer): void {
  const channels = png[25] === COLOUR_TYPE_RGBA ? 4 : 3;
  const length = height * (1 + width * channels);
  const deflated = png.subarray(DATA_OFFSET, DATA_OFFSET + png.readUInt32BE(DATA_OFFSET - 8));
  const filtered = inflateSync(deflated, { chunkSize: Math.max(length + 1, 64), maxOutputLength: length });
  if (png.readUInt32BE(16) !== width || filtered.length !== length) throw new Error('it has another size');
  const rowBytes = width * 4;
  filtered.copy(workRows);
  workPixels.fill(0, 0, rowBytes);
  if (!kernel.unfilterRows(workRows.byteOffset, workPixels.byteOffset + rowBytes, width, height, channels)) {
    throw new Error('terrawms did not write it');
  }
  workPixels.copy(data, 0, rowBytes, rowBytes + data.length);
  if (channels === 4) premultiply(data);
}
