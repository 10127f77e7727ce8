// The PNG container: signature, header and chunks.
import { crc32, inflateSync } from 'node:zlib';
import type { Bitmap } from './bitmap.js';

export const COLOUR_TYPE = { rgb: 2, palette: 3, rgba: 6 } as const;

const SIGNATURE = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);
/** A chunk is its length, its type, its data and a checksum. */
const CHUNK = { headBytes: 8, tailBytes: 4 };
const HEADER_AT = { width: 16, height: 20, colourType: 25 };

type Size = Pick<Bitmap, 'width' | 'height'>;

function chunk(type: string, parts: readonly Buffer[]): Buffer[] {
  const head = Buffer.alloc(CHUNK.headBytes);
  head.writeUInt32BE(parts.reduce((sum, { length }) => sum + length, 0));
  head.write(type, 4, 'latin1');
  const tail = Buffer.alloc(CHUNK.tailBytes);
  tail.writeUInt32BE(parts.reduce((crc, part) => crc32(part, crc), crc32(type)));
  return [head, ...parts, tail];
}

/** With 8 bits a sample. The chunks are written in the order given, each from its parts. */
export function pngFile(
  { width, height }: Size,
  colourType: number,
  chunks: Record<string, readonly Buffer[]>,
): Buffer {
  const header = Buffer.alloc(13);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  header.set([8, colourType], 8);
  const all = Object.entries({ IHDR: [header], ...chunks, IEND: [] });
  return Buffer.concat([SIGNATURE, ...all.flatMap(([type, data]) => chunk(type, data))]);
}

export function isPng(data: Buffer): boolean {
  return data[0] === SIGNATURE[0] && SIGNATURE.equals(data.subarray(0, SIGNATURE.length));
}

export function colourTypeOf(png: Buffer): number {
  return png[HEADER_AT.colourType];
}

/** The data of the first chunk of a type. It is empty if there is none. */
export function chunkOf(png: Buffer, type: string): Buffer {
  for (let at = SIGNATURE.length; at < png.length; ) {
    const end = at + CHUNK.headBytes + png.readUInt32BE(at);
    if (png.toString('latin1', at + 4, at + CHUNK.headBytes) === type)
      return png.subarray(at + CHUNK.headBytes, end);
    at = end + CHUNK.tailBytes;
  }
  return Buffer.alloc(0);
}

/** The rows of a PNG with one data chunk, each after its filter's number. Throws unless it has this size. */
export function inflateRows(png: Buffer, { width, height }: Size, bytesPerPixel: number): Buffer {
  const length = height * (1 + width * bytesPerPixel);
  const fits = png.readUInt32BE(HEADER_AT.width) === width && png.readUInt32BE(HEADER_AT.height) === height;
  const rows =
    fits &&
    inflateSync(chunkOf(png, 'IDAT'), { chunkSize: Math.max(length + 1, 64), maxOutputLength: length });
  if (!rows || rows.length !== length) throw new Error('it has another size');
  return rows;
}
