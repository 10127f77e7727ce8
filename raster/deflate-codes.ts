// The symbols of deflate (RFC 1951, section 3.2.5), and the header of a block.
import { codesFor } from './huffman.js';

export const LITERALS = 256;
export const END_OF_BLOCK = 256;
export const SYMBOLS = 286;
export const DISTANCE_SYMBOLS = 30;
const MAX_LENGTH = 258;

/** The order in which the header lists the lengths of its own codes (section 3.2.7). */
const HEADER_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
/** The header gives every length from 0 to 15 a code of four bits. */
const HEADER_CODES = codesFor(new Uint8Array(16).fill(4));

interface LengthCode {
  readonly symbol: number;
  readonly extra: number;
  readonly extraBits: number;
}

/** For each length of a match: its symbol, and the extra bits that follow that. */
export const LENGTH_CODES: readonly LengthCode[] = Array.from({ length: MAX_LENGTH + 1 }, (_, length) => {
  if (length === MAX_LENGTH) return { symbol: 285, extra: 0, extraBits: 0 };
  const excess = Math.max(length - 3, 0);
  const extraBits = Math.max(29 - Math.clz32(excess), 0);
  return {
    symbol: 257 + 4 * extraBits + (excess >> extraBits),
    extra: excess & ((1 << extraBits) - 1),
    extraBits,
  };
});

/** They are the low bits of the distance less one. */
export function distanceExtraBitsOf(distance: number): number {
  return Math.max(30 - Math.clz32(distance - 1), 0);
}

export function distanceSymbolOf(distance: number): number {
  const extraBits = distanceExtraBitsOf(distance);
  return 2 * extraBits + ((distance - 1) >> extraBits);
}

/** Writes the lowest bit first. The output needs three bytes to spare. */
export class BitWriter {
  bitCount = 0;
  private readonly view: DataView;

  constructor(private readonly output: Buffer) {
    this.view = new DataView(output.buffer, output.byteOffset, output.length);
    output[0] = 0;
  }

  /** Up to 24 bits. */
  write(value: number, bits: number): void {
    const at = this.bitCount >> 3;
    this.view.setInt32(at, this.output[at] | (value << (this.bitCount & 7)), true);
    this.bitCount += bits;
  }

  /** Of a block with codes of its own, from the lengths of those. */
  writeHeader(lengths: Uint8Array, distanceLengths: Uint8Array, isLast: boolean): void {
    this.write(isLast ? 0b101 : 0b100, 3);
    this.write(lengths.length - 257, 5);
    this.write(distanceLengths.length - 1, 5);
    this.write(HEADER_ORDER.length - 4, 4);
    for (const length of HEADER_ORDER) this.write(length < 16 ? 4 : 0, 3);
    for (const length of lengths) this.write(HEADER_CODES[length], 4);
    for (const length of distanceLengths) this.write(HEADER_CODES[length], 4);
  }

  /** A copy of what has been written, up to a whole byte. */
  toBuffer(): Buffer {
    return Buffer.from(this.output.subarray(0, Math.ceil(this.bitCount / 8)));
  }
}
