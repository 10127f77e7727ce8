// GIF89a. libvips can write it, but only in one call that takes 19 s for a print and cannot be stopped.
import { type Bitmap, type Pause, stripsOf } from './bitmap.js';
import { Palette } from './quantise.js';

const CLEAR = 256;
const END = 257;
const CODES = 4096;
/** Twice the codes, so that probing stays short. */
const SLOT_BITS = 13;
const MAX_SUB_BLOCK_BYTES = 255;

/** LZW of 8-bit entries (appendix F), over any number of calls. */
class LzwWriter {
  /** Each is a string's prefix and last entry times 4096, plus its code. Zero is empty. */
  private readonly slots = new Int32Array(1 << SLOT_BITS);
  private nextCode = END + 1;
  private prefix = -1;
  private bits = CLEAR;
  private bitCount = 9;

  /** Returns the whole bytes that are ready. */
  write(entries: Uint8Array): Buffer {
    const { slots } = this;
    const output = Buffer.allocUnsafe(2 * entries.length + 8);
    let { nextCode, prefix, bits, bitCount } = this;
    let length = 0;
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index];
      if (prefix < 0) {
        prefix = entry;
        continue;
      }
      const key = (prefix << 8) | entry;
      let slot = Math.imul(key, 0x9e3779b1) >>> (32 - SLOT_BITS);
      while (slots[slot] !== 0 && slots[slot] >>> 12 !== key) slot = (slot + 1) & (slots.length - 1);
      if (slots[slot] !== 0) {
        prefix = slots[slot] & (CODES - 1);
        continue;
      }
      bits |= prefix << bitCount;
      bitCount += 32 - Math.clz32(nextCode - 1);
      for (; bitCount >= 8; bitCount -= 8, bits >>>= 8) output[length++] = bits;
      prefix = entry;
      if (nextCode < CODES) {
        slots[slot] = (key << 12) | nextCode++;
        continue;
      }
      bits |= CLEAR << bitCount;
      for (bitCount += 12; bitCount >= 8; bitCount -= 8, bits >>>= 8) output[length++] = bits;
      slots.fill(0);
      nextCode = END + 1;
    }
    Object.assign(this, { nextCode, prefix, bits, bitCount });
    return output.subarray(0, length);
  }

  finish(): Buffer {
    const prefixBits = 32 - Math.clz32(this.nextCode - 1);
    const endBits = 32 - Math.clz32(Math.min(this.nextCode, CODES - 1));
    const tail = Buffer.alloc(6);
    tail.writeUIntLE(this.bits + (this.prefix + END * 2 ** prefixBits) * 2 ** this.bitCount, 0, tail.length);
    return tail.subarray(0, Math.ceil((this.bitCount + prefixBits + endBits) / 8));
  }
}

/** Each after its length. */
function subBlocksOf(bytes: Buffer): Buffer {
  const blocks = Buffer.allocUnsafe(bytes.length + Math.ceil(bytes.length / MAX_SUB_BLOCK_BYTES));
  for (let from = 0, to = 0; from < bytes.length; from += MAX_SUB_BLOCK_BYTES, to += 1 + MAX_SUB_BLOCK_BYTES)
    blocks[to] = bytes.copy(blocks, to + 1, from, from + MAX_SUB_BLOCK_BYTES);
  return blocks;
}

/** A pixel that is under half opaque is transparent, and any other opaque. */
export async function encodeGif(bitmap: Bitmap, background: number, pause: Pause): Promise<Buffer> {
  const palette = Palette.bestFor(bitmap, background);
  const { rgb, alphas } = palette.straightColours();
  const clearEntry = alphas.findIndex((alpha) => alpha < 128);
  const hasFaintEntries = alphas.findLastIndex((alpha) => alpha < 128) > clearEntry;
  const size = [bitmap.width, bitmap.height].flatMap((side) => [side & 255, side >> 8]);
  const parts: Buffer[] = [
    Buffer.from('GIF89a'),
    Buffer.of(...size, 0xf7, 0, 0), // a global table of 256 colours follows
    Buffer.concat([rgb], 3 * 256),
    Buffer.from(clearEntry < 0 ? [] : [0x21, 0xf9, 4, 1, 0, 0, clearEntry, 0]), // graphic control: transparency
    Buffer.of(0x2c, 0, 0, 0, 0, ...size, 0, 8), // the image, and the bits of its entries
  ];
  const writer = new LzwWriter();
  for (const [index, strip] of stripsOf(bitmap).entries()) {
    if (index > 0) await pause();
    const entries = new Uint8Array(strip.width * strip.height);
    palette.writeEntries(strip, entries, 0);
    if (hasFaintEntries)
      for (let at = 0; at < entries.length; at++) if (alphas[entries[at]] < 128) entries[at] = clearEntry;
    parts.push(subBlocksOf(writer.write(entries)));
  }
  return Buffer.concat([...parts, subBlocksOf(writer.finish()), Buffer.of(0, 0x3b)]);
}
