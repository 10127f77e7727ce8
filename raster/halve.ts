// Averages a bitmap down to half its size.
import { type Bitmap, packedPixels } from './bitmap.js';

const EVEN_BYTES = 0x00ff00ff;
const ROUNDING = 0x00020002;

/** Of the pixels that have data, so that a footprint does not fade, and two that abut leave no seam. */
function meanOfPresent(a: number, b: number, c: number, d: number): number {
  const count = Number(a !== 0) + Number(b !== 0) + Number(c !== 0) + Number(d !== 0);
  let mean = 0;
  for (let shift = 0; shift < 32 && count > 0; shift += 8) {
    const sum = ((a >>> shift) & 255) + ((b >>> shift) & 255) + ((c >>> shift) & 255) + ((d >>> shift) & 255);
    mean |= Math.round(sum / count) << shift;
  }
  return mean;
}

/** Writes `source`, at half its size, into a quadrant (0 to 3 in reading order) of a `target` as large as it. */
export function halveInto(target: Bitmap, quadrant: number, source: Bitmap): void {
  const { width, height } = source;
  const from = new Int32Array(source.data.buffer, source.data.byteOffset, width * height);
  const to = packedPixels(target);
  const origin = ((quadrant >> 1) * height * width + (quadrant & 1) * width) / 2;
  for (let row = 0; row < height / 2; row++) {
    for (let column = 0, at = 2 * row * width; column < width / 2; column++, at += 2) {
      const a = from[at];
      const b = from[at + 1];
      const c = from[at + width];
      const d = from[at + width + 1];
      if (a === 0 || b === 0 || c === 0 || d === 0) {
        to[origin + row * width + column] = meanOfPresent(a, b, c, d);
        continue;
      }
      const even = (a & EVEN_BYTES) + (b & EVEN_BYTES) + (c & EVEN_BYTES) + (d & EVEN_BYTES) + ROUNDING;
      const odd =
        ((a >> 8) & EVEN_BYTES) +
        ((b >> 8) & EVEN_BYTES) +
        ((c >> 8) & EVEN_BYTES) +
        ((d >> 8) & EVEN_BYTES) +
        ROUNDING;
      to[origin + row * width + column] = ((even >> 2) & EVEN_BYTES) | (((odd >> 2) & EVEN_BYTES) << 8);
    }
  }
}
