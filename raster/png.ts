import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { constants, crc32, createDeflate, deflateSync, inflateSync, type ZlibOptions } from 'node:zlib';
import { type Bitmap, bandsOf, OPAQUE, premultiply, straightPixels } from './bitmap.js';

const SIGNATURE = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);
const COLOUR_TYPE_RGB = 2;
const COLOUR_TYPE_RGBA = 6;
const FILTER_UP = 2;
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

/** Each band's rows as differences from the row above. */
function* filteredBands(bitmap: Bitmap, channels: number): Generator<Buffer> {
  const rowBytes = bitmap.width * 4;
  let above: Buffer = Buffer.alloc(rowBytes);
  for (const band of bandsOf(bitmap)) {
    const pixels = channels === 4 ? straightPixels(band) : band.data;
    const filtered = Buffer.allocUnsafe(band.height * (1 + band.width * channels));
    for (let row = 0, to = 0; row < band.height; row++) {
      const current = pixels.subarray(row * rowBytes, (row + 1) * rowBytes);
      filtered[to++] = FILTER_UP;
      for (let from = 0; from < rowBytes; from += 4, to += channels) {
        filtered[to] = current[from] - above[from];
        filtered[to + 1] = current[from + 1] - above[from + 1];
        filtered[to + 2] = current[from + 2] - above[from + 2];
        if (channels === 4) filtered[to + 3] = current[from + 3] - above[from + 3];
      }
      above = current;
    }
    yield filtered;
  }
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
  const bands = filteredBands(bitmap, hasAlpha ? 4 : 3);
  const deflated =
    bandsOf(bitmap).length === 1
      ? deflateSync(bands.next().value, DEFLATE)
      : await buffer(Readable.from(bands, { objectMode: false }).pipe(createDeflate(DEFLATE)));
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
  let above: Buffer = Buffer.alloc(rowBytes);
  for (let row = 0, from = 0; row < height; row++) {
    if (filtered[from++] !== FILTER_UP) throw new Error('terrawms did not write it');
    const current = data.subarray(row * rowBytes, (row + 1) * rowBytes);
    for (let to = 0; to < rowBytes; to += 4, from += channels) {
      current[to] = filtered[from] + above[to];
      current[to + 1] = filtered[from + 1] + above[to + 1];
      current[to + 2] = filtered[from + 2] + above[to + 2];
      current[to + 3] = channels === 4 ? filtered[from + 3] + above[to + 3] : OPAQUE;
    }
    above = current;
  }
  if (channels === 4) premultiply(data);
}
