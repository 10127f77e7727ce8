// Deflate (RFC 1951). With Huffman codes and runs alone, the kernel is several times faster than zlib's own
// run-length strategy. Other repeats save a photo only about a tenth, so only a file that is kept looks for them.
import { BLOCKING_LIMIT_PIXELS } from './bitmap.js';
import {
  BitWriter,
  DISTANCE_SYMBOLS,
  distanceExtraBitsOf,
  distanceSymbolOf,
  END_OF_BLOCK,
  LENGTH_CODES,
  LITERALS,
  SYMBOLS,
} from './deflate-codes.js';
import { codeLengthsFor, codesFor } from './huffman.js';
import { kernel, reserveBytes } from './kernel.js';
import { type FilteredRows, tokensOf } from './pixel-matches.js';

/** A strip of RGBA rows, each with a byte before it. */
export const MAX_INPUT_BYTES: number = 5 * BLOCKING_LIMIT_PIXELS;

/** The kernel writes four literals at a time, into 56 bits. */
const MAX_CODE_BITS = 14;
const ZLIB_HEADER = Buffer.of(0x78, 0x01);
/** A run has the distance 1, which is the only one, and so has a code of one bit. */
const RUN_DISTANCE_LENGTHS = Uint8Array.of(1);

/** Counts at first, and then codes. Untouched pages of the output cost nothing. */
const tableBytes = reserveBytes(4 * (LITERALS + LENGTH_CODES.length));
const table = new Uint32Array(tableBytes.buffer, tableBytes.byteOffset, LITERALS + LENGTH_CODES.length);
const output = reserveBytes(Math.ceil((MAX_INPUT_BYTES * MAX_CODE_BITS) / 8) + 1024);

function countSymbols(input: Buffer): Uint32Array {
  table.fill(0);
  kernel.countTokens(input.byteOffset, input.length, table.byteOffset);
  const counts = new Uint32Array(SYMBOLS);
  counts.set(table.subarray(0, LITERALS));
  for (let length = 0; length < LENGTH_CODES.length; length++)
    counts[LENGTH_CODES[length].symbol] += table[LITERALS + length];
  return counts;
}

/** One block, which ends on a whole byte. */
function deflateBlock(input: Buffer, isLast: boolean): Buffer {
  const lengths = codeLengthsFor(countSymbols(input), MAX_CODE_BITS);
  const codes = codesFor(lengths);
  for (let byte = 0; byte < LITERALS; byte++) table[byte] = (codes[byte] << 8) | lengths[byte];
  for (let length = 0; length < LENGTH_CODES.length; length++) {
    const { symbol, extra, extraBits } = LENGTH_CODES[length];
    // The one distance, 1, is a last bit of zero.
    table[LITERALS + length] =
      ((codes[symbol] | (extra << lengths[symbol])) << 8) | (lengths[symbol] + extraBits + 1);
  }

  const writer = new BitWriter(output);
  writer.writeHeader(lengths, RUN_DISTANCE_LENGTHS, isLast);
  writer.bitCount = kernel.writeTokens(
    input.byteOffset,
    input.length,
    table.byteOffset,
    output.byteOffset,
    writer.bitCount,
  );
  writer.write(codes[END_OF_BLOCK], lengths[END_OF_BLOCK]);
  if (!isLast) {
    // An empty stored block, whose length and its complement start on a whole byte.
    writer.write(0, 3);
    writer.write(0, -writer.bitCount & 7);
    writer.write(0, 16);
    writer.write(0xffff, 16);
  }
  return writer.toBuffer();
}

/** The last block, from what `tokensOf` gives. */
function deflateTokens(tokens: Uint32Array): Buffer {
  const counts = new Uint32Array(SYMBOLS);
  const distanceCounts = new Uint32Array(DISTANCE_SYMBOLS);
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    if (token < LITERALS) {
      counts[token]++;
      continue;
    }
    counts[LENGTH_CODES[token >> 16].symbol]++;
    distanceCounts[distanceSymbolOf(token & 0xffff)]++;
  }
  const lengths = codeLengthsFor(counts, MAX_CODE_BITS);
  const codes = codesFor(lengths);
  const distanceLengths = codeLengthsFor(distanceCounts, MAX_CODE_BITS);
  const distanceCodes = codesFor(distanceLengths);

  const writer = new BitWriter(output);
  writer.writeHeader(lengths, distanceLengths, true);
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    if (token < LITERALS) {
      writer.write(codes[token], lengths[token]);
      continue;
    }
    const { symbol, extra, extraBits } = LENGTH_CODES[token >> 16];
    writer.write(codes[symbol] | (extra << lengths[symbol]), lengths[symbol] + extraBits);
    const distance = token & 0xffff;
    const distanceSymbol = distanceSymbolOf(distance);
    const distanceExtraBits = distanceExtraBitsOf(distance);
    writer.write(distanceCodes[distanceSymbol], distanceLengths[distanceSymbol]);
    writer.write((distance - 1) & ((1 << distanceExtraBits) - 1), distanceExtraBits);
  }
  writer.write(codes[END_OF_BLOCK], lengths[END_OF_BLOCK]);
  return writer.toBuffer();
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

  /** Like `add` for the last input, which is a PNG's rows. It looks for repeats too, which takes several times as long. */
  addThoroughly(rows: FilteredRows): this {
    this.adler = kernel.adler32(this.adler, rows.bytes.byteOffset, rows.bytes.length);
    const withMatches = deflateTokens(tokensOf(rows));
    // A match ends with its row and pays for its distance, so runs win in a flat or nearly empty picture.
    const withRuns = deflateBlock(rows.bytes, true);
    this.parts.push(withRuns.length < withMatches.length ? withRuns : withMatches);
    return this;
  }

  /** The stream in parts, once the last input has been added. */
  finish(): Buffer[] {
    const checksum = Buffer.alloc(4);
    checksum.writeInt32BE(this.adler);
    return [...this.parts, checksum];
  }
}
