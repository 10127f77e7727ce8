import type { Descriptor } from '../file-bytes.js';

export type SampleKind = 'unsigned' | 'signed' | 'float';

export type Compression = 'none' | 'lzw' | 'deflate' | 'packbits' | 'jpeg' | 'zstd' | 'webp' | 'lerc';

/** Where strips go once decompressed, so that each is decompressed once however many windows cross it. */
export interface Spill {
  readonly descriptor: number;
  /** One entry per block, in memory that all threads share. */
  readonly states: Uint8Array;
}

/** An image's samples, stored as TIFF stores them: in blocks, which are strips or tiles. Plain data, unless it is linked. */
export interface SampleGrid {
  readonly descriptor: Descriptor;
  readonly width: number;
  readonly height: number;
  readonly bandCount: number;
  readonly bits: number;
  readonly kind: SampleKind;
  readonly isLittleEndian: boolean;
  /** Each band has blocks of its own. */
  readonly isPlanar: boolean;
  readonly blockWidth: number;
  readonly blockHeight: number;
  readonly offsets: Float64Array;
  /** Zero for a block that a sparse file leaves out. */
  readonly byteCounts: Float64Array;
  /** The value of the samples in such a block. */
  readonly fill: number;
  readonly compression: Compression;
  /** TIFF's: 1 for none, 2 for differences, 3 for floating point. */
  readonly predictor: number;
  readonly jpeg?: { readonly tables?: Uint8Array; readonly isYCbCr: boolean };
  /** What LERC blocks are compressed with in turn. */
  readonly lercWrapper?: Compression;
  readonly spill?: Spill;
}

export type SampleArray =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

interface SampleArrayType {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): SampleArray;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): SampleArray;
}

export function arrayTypeOf({ kind, bits }: Pick<SampleGrid, 'kind' | 'bits'>): SampleArrayType {
  if (kind === 'float') return bits === 64 ? Float64Array : Float32Array;
  if (bits <= 8) return kind === 'signed' ? Int8Array : Uint8Array;
  if (bits <= 16) return kind === 'signed' ? Int16Array : Uint16Array;
  return kind === 'signed' ? Int32Array : Uint32Array;
}

/** The nearest value that an integer sample can hold. A float is left for its array to round. */
export function nearestSample({ kind, bits }: SampleGrid, value: number): number {
  if (kind === 'float') return value;
  const least = kind === 'signed' ? -(2 ** (bits - 1)) : 0;
  return Math.min(Math.max(Math.round(value) || 0, least), least + 2 ** bits - 1);
}

export function bandsPerBlock(grid: SampleGrid): number {
  return grid.isPlanar ? 1 : grid.bandCount;
}

/** Rows are padded to whole bytes. */
export function bytesPerRow(grid: SampleGrid, columns: number = grid.blockWidth): number {
  return Math.ceil((columns * bandsPerBlock(grid) * grid.bits) / 8);
}

export function bytesPerBlock(grid: SampleGrid): number {
  return bytesPerRow(grid) * grid.blockHeight;
}

export function blocksAcross(grid: SampleGrid): number {
  return Math.ceil(grid.width / grid.blockWidth);
}

export function blocksPerPlane(grid: SampleGrid): number {
  return blocksAcross(grid) * Math.ceil(grid.height / grid.blockHeight);
}

/** The rows of a block that lie in the image: fewer in the last strip, and in the last row of tiles. */
export function rowsInBlock(grid: SampleGrid, block: number): number {
  const top = Math.floor((block % blocksPerPlane(grid)) / blocksAcross(grid)) * grid.blockHeight;
  return Math.min(grid.blockHeight, grid.height - top);
}
