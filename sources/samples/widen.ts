// Unpacks stored bytes into an array with one number for each sample.
import { arrayTypeOf, bandsPerBlock, bytesPerRow, type SampleArray, type SampleGrid } from './sample-grid.js';

export function swapBytes(bytes: Uint8Array, bits: number): void {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bits === 16) buffer.swap16();
  if (bits === 32) buffer.swap32();
  if (bits === 64) buffer.swap64();
}

function halfToFloat(half: number): number {
  const exponent = (half >> 10) & 0x1f;
  const fraction = (half & 0x3ff) / 0x400;
  if (exponent === 0x1f) return NaN;
  return (
    (half & 0x8000 ? -1 : 1) * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15))
  );
}

/** Samples of odd sizes are packed top bit first, whatever the file's byte order. */
function unpackBits(grid: SampleGrid, bytes: Uint8Array, columns: number): SampleArray {
  const { bits } = grid;
  const rowBytes = bytesPerRow(grid, columns);
  const rowLength = columns * bandsPerBlock(grid);
  const samples = new (arrayTypeOf(grid))((bytes.length / rowBytes) * rowLength);
  const isSigned = grid.kind === 'signed';
  for (let start = 0, written = 0; start < bytes.length; start += rowBytes) {
    let read = start;
    let pending = 0;
    let pendingBits = 0;
    for (const end = written + rowLength; written < end; written++) {
      for (; pendingBits < bits; pendingBits += 8) pending = (pending << 8) | bytes[read++];
      const atTop = pending << (32 - pendingBits);
      samples[written] = isSigned ? atTop >> (32 - bits) : atTop >>> (32 - bits);
      pendingBits -= bits;
    }
  }
  return samples;
}

/** Rows of stored bytes, each `columns` pixels long, as numbers. May reuse and overwrite the bytes. */
export function widen(grid: SampleGrid, bytes: Uint8Array, columns: number): SampleArray {
  if (grid.bits % 8 !== 0) return unpackBits(grid, bytes, columns);
  if (!grid.isLittleEndian) swapBytes(bytes, grid.bits);
  const length = bytes.length / (grid.bits / 8);
  if (grid.kind === 'float' && grid.bits === 16) {
    return Float32Array.from(new Uint16Array(bytes.buffer, bytes.byteOffset, length), halfToFloat);
  }
  return new (arrayTypeOf(grid))(bytes.buffer, bytes.byteOffset, length);
}
