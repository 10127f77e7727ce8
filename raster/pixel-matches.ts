// Chooses the repeats (LZ77) that make filtered rows shortest. A photo's repeats are of a few pixels, and many cost
// more bits than they save. zlib does not weigh them, so this is both smaller and faster than its default level.
import { LENGTH_CODES, LITERALS } from './deflate-codes.js';
import { borrowBytes, kernel, reserveBytes, returnBytes } from './kernel.js';

/** Rows of whole pixels, each after the number of its filter. They lie in the kernel's memory. */
export interface FilteredRows {
  readonly bytes: Buffer;
  readonly width: number;
  readonly channels: number;
}

const COST_PER_BIT = 16;
const WAY_BYTES = 8;
/** What the code of a distance takes in a photo, without its extra bits. */
const DISTANCE_CODE_BITS = 4;
/** In a photo, about one token in so many is a match of one pixel, and half as many are of two. */
const TOKENS_PER_MATCH = 30;
/** It shares no factor with 3 or 4, so every channel is counted. */
const SAMPLE_STEP = 5;

const lastSeen = reserveBytes(kernel.matchTableBytes());
const costBytes = reserveBytes(2 * (LITERALS + LENGTH_CODES.length));
const costs = new Uint16Array(costBytes.buffer, costBytes.byteOffset, LITERALS + LENGTH_CODES.length);

/** The true codes depend on the matches. A second pass with them would save under 1%. */
function guessCosts({ bytes, channels }: FilteredRows): void {
  const counts = new Uint32Array(LITERALS).fill(1);
  for (let at = 0; at < bytes.length; at += SAMPLE_STEP) counts[bytes[at]] += SAMPLE_STEP;
  for (const [byte, count] of counts.entries())
    costs[byte] = COST_PER_BIT * Math.max(Math.log2(bytes.length / count), 1);
  for (let length = channels; length < LENGTH_CODES.length; length += channels) {
    const lengthBits = Math.log2((TOKENS_PER_MATCH * length) / channels);
    costs[LITERALS + length] = COST_PER_BIT * (lengthBits + DISTANCE_CODE_BITS);
  }
}

/** A token is a literal byte, or else a match: its length times 2^16, plus its distance. */
export function tokensOf(rows: FilteredRows): Uint32Array {
  const { bytes, width, channels } = rows;
  guessCosts(rows);
  // The rows lie beyond the kernel's first page, so an address of zero is out of reach.
  lastSeen.fill(0);
  const ways = borrowBytes((width + 1) * WAY_BYTES);
  const lastTokens = new Uint32Array(ways.buffer, ways.byteOffset, ways.length / 4);
  const tokens = new Uint32Array(bytes.length);
  let count = 0;
  for (let start = 1; start < bytes.length; start += 1 + width * channels) {
    kernel.findWays(
      bytes.byteOffset + start,
      width,
      channels,
      ways.byteOffset,
      costs.byteOffset,
      lastSeen.byteOffset,
    );
    tokens[count++] = bytes[start - 1];
    // The cheapest way is known from its end, so the row's tokens come out backward.
    const first = count;
    for (let column = width; column > 0; ) {
      const match = lastTokens[2 * column];
      const end = start + column * channels;
      if (match) tokens[count++] = match;
      else for (let back = 1; back <= channels; back++) tokens[count++] = bytes[end - back];
      column -= match ? (match >> 16) / channels : 1;
    }
    tokens.subarray(first, count).reverse();
  }
  returnBytes(ways);
  return tokens.subarray(0, count);
}
