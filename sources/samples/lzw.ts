const CLEAR = 256;
const END = 257;
const FIRST_FREE_CODE = 258;
const MAX_CODE_BITS = 12;
const TABLE_SIZE = 1 << MAX_CODE_BITS;

/**
 * TIFF 6.0 section 13. Returns what the input holds, up to `size` bytes.
 * Every string in the table has been written before, so an entry is just a place in the output.
 */
export function decodeLzw(input: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  // Entry n runs from starts[n] to starts[n + 1] inclusive: one code's string and the next one's first byte.
  const starts = new Int32Array(TABLE_SIZE + 1);
  let nextCode = FIRST_FREE_CODE;
  let codeBits = 9;
  let pending = 0;
  let pendingBits = 0;
  let read = 0;
  let written = 0;
  while (written < size) {
    while (pendingBits < codeBits && read < input.length) {
      pending = (pending << 8) | input[read++];
      pendingBits += 8;
    }
    if (pendingBits < codeBits) break;
    pendingBits -= codeBits;
    const code = (pending >>> pendingBits) & ((1 << codeBits) - 1);
    if (code === END) break;
    if (code === CLEAR) {
      nextCode = FIRST_FREE_CODE;
      codeBits = 9;
      continue;
    }
    if (code >= nextCode) throw new Error('invalid LZW code');
    if (nextCode <= TABLE_SIZE) starts[nextCode++] = written;
    if (code < CLEAR) {
      output[written++] = code;
    } else {
      const last = starts[code + 1];
      for (let from = starts[code]; from <= last && written < size; from++) output[written++] = output[from];
    }
    if (nextCode === 1 << codeBits && codeBits < MAX_CODE_BITS) codeBits++;
  }
  return output.subarray(0, written);
}
