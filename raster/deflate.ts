// Deflate (RFC 1951) with Huffman codes and runs alone. That is all the repetition that a filtered photo has, and
// in the kernel it is several times faster than zlib's own run-length strategy.
import { BLOCKING_LIMIT_PIXELS } from './bitmap.js';
import { codeLengthsFor, codesFor } from './huffman.js';
import { kernel, reserveBytes } from './kernel.js';

/** A strip of RGBA rows, each with a byte before it. */
export const MAX_INPUT_BYTES: number = 5 * BLOCKING_LIMIT_PIXELS;

const LITERALS = 256;
const END_OF_BLOCK = 256;
const SYMBOLS = 286;
/** The kernel writes four literals at a time, into 56 bits. */
const MAX_CODE_BITS = 14;
const ZLIB_HEADER = Buffer.of(0x78, 0x01);
/** The order in which the header lists the lengths of its own codes (section 3.2.7). */
const HEADER_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
/** The header gives every length from 0 to 15 a code of four bits. */
const HEADER_CODES = codesFor(new Uint8Array(16).fill(4));

/** For each length of a run: its symbol, and the extra bits that follow that (section 3.2.5). */
const RUNS = Array.from({ length: 259 }, (_, length) => {
  if (length === 258) return { symbol: 285, extra: 0, extraBits: 0 };
  const excess = Math.max(length - 3, 0);
  const extraBits = Math.max(29 - Math.clz32(excess), 0);
  return {
    symbol: 257 + 4 * extraBits + (excess >> extraBits),
    extra: excess & ((1 << extraBits) - 1),
    extraBits,
  };
});

/** Counts at first, and then codes. Untouched pages of the output cost nothing. */
const tableBytes = reserveBytes(4 * (LITERALS + RUNS.length));
const table = new Uint32Array(tableBytes.buffer, tableBytes.byteOffset, LITERALS + RUNS.length);
const output = reserveBytes(Math.ceil((MAX_INPUT_BYTES * MAX_CODE_BITS) / 8) + 1024);

function countSymbols(input: Buffer): Uint32Array {
  table.fill(0);
  kernel.countTokens(input.byteOffset, input.length, table.byteOffset);
  const counts = new Uint32Array(SYMBOLS);
  counts.set(table.subarray(0, LITERALS));
  for (let length = 0; length < RUNS.length; length++)
    counts[RUNS[length].symbol] += table[LITERALS + length];
  return counts;
}

/** One block, which ends on a whole byte. */
function deflateBlock(input: Buffer, isLast: boolean): Buffer {
  const lengths = codeLengthsFor(countSymbols(input), MAX_CODE_BITS);
  const codes = codesFor(lengths);
  for (let byte = 0; byte < LITERALS; byte++) table[byte] = (codes[byte] << 8) | lengths[byte];
  for (let length = 0; length < RUNS.length; length++) {
    const { symbol, extra, extraBits } = RUNS[length];
    // The one distance, 1, is a last bit of zero.
    table[LITERALS + length] =
      ((codes[symbol] | (extra << lengths[symbol])) << 8) | (lengths[symbol] + extraBits + 1);
  }

  let bitCount = 0;
  output[0] = 0;
  const write = (value: number, bits: number): void => {
    output.writeUInt32LE(output[bitCount >> 3] | (value << (bitCount & 7)), bitCount >> 3);
    bitCount += bits;
  };
  write(isLast ? 0b101 : 0b100, 3); // dynamic codes
  write(SYMBOLS - 257, 5);
  write(0, 5); // one distance code
  write(HEADER_ORDER.length - 4, 4);
  for (const length of HEADER_ORDER) write(length < 16 ? 4 : 0, 3);
  for (const length of lengths) write(HEADER_CODES[length], 4);
  write(HEADER_CODES[1], 4);
  bitCount = kernel.writeTokens(
    input.byteOffset,
    input.length,
    table.byteOffset,
    output.byteOffset,
    bitCount,
  );
  write(codes[END_OF_BLOCK], lengths[END_OF_BLOCK]);
  if (!isLast) {
    // An empty stored block, whose length and its complement start on a whole byte.
    write(0, 3);
    write(0, -bitCount & 7);
    write(0, 16);
    write(0xffff, 16);
  }
  const block = Buffer.allocUnsafe(Math.ceil(bitCount / 8));
  output.copy(block, 0, 0, block.length);
  return block;
}

/** A zlib stream (RFC 1950), written a block at a time. */
export class Deflater {
  private readonly parts: Buffer[] = [ZLIB_HEADER];
  private adler = 1;

  /** `input` lies in the kernel's memory, and has up to `MAX_INPUT_BYTES`. */
  add(input: Buffer, isLast: boolean): this {
    this.adler = kernel.adler32(this.adler, input.byteOffset, input.length);
    this.parts.push(deflateBlock(input, isLast));
    return this;
  }

  /** The stream in parts, once the last input has been added. */
  finish(): Buffer[] {
    const checksum = Buffer.alloc(4);
    checksum.writeInt32BE(this.adler);
    return [...this.parts, checksum];
  }
}
