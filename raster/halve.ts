// Averages a bitmap down to half its size. Unlike lanczos-halve.ts, it needs no pixels from beyond the bitmap.
import { type Bitmap, packedPixels } from './bitmap.js';

const EVEN_BYTES = 0x00ff00ff;
const ROUNDING = 0x00020002;

/**
 * Of the pixels that have data, so that a footprint does not fade, and two that abut leave no seam.
 * The cost: zoomed out, scattered empty pixels close up.
 */
function meanOfPresent(a: number, b: number, c: number, d: number): number {
  const count = Number(a !== 0) + Number(b !== 0) + Number(c !== 0) + Number(d !== 0);
  let mean = 0;
  for (let shift = 0; shift < 32 && count > 0; shift += 8) {
    const sum = ((a >>> shift) & 255) + ((b >>> shift) & 255) + ((c >>> shift) & 255) + ((d >>> shift) & 255);
    mean |= Math.round(sum / count) << shift;
  }
  return mean;
}

/** Writes `source` at half its size, rounded up, into `target` with its top-left pixel at `left` and `top`. */
export function halveInto(target: Bitmap, left: number, top: number, source: Bitmap): void {
  const { width, height } = source;
  const from = new Int32Array(source.data.buffer, source.data.byteOffset, width * height);
  const to = packedPixels(target);
  for (let row = 0; row < height; row += 2) {
    // A last row or column with no partner stands in for it.
    const south = row + 1 < height ? width : 0;
    let into = (top + row / 2) * target.width + left;
    for (let column = 0, at = row * width; column < width; column += 2, at += 2, into++) {
      const east = column + 1 < width ? 1 : 0;
      const a = from[at];
      const b = from[at + east];
      const c = from[at + south];
      const d = from[at + south + east];
      if (a === 0 || b === 0 || c === 0 || d === 0) {
        to[into] = meanOfPresent(a, b, c, d);
        continue;
      }
      const even = (a & EVEN_BYTES) + (b & EVEN_BYTES) + (c & EVEN_BYTES) + (d & EVEN_BYTES) + ROUNDING;
      const odd =
        ((a >> 8) & EVEN_BYTES) +
        ((b >> 8) & EVEN_BYTES) +
        ((c >> 8) & EVEN_BYTES) +
        ((d >> 8) & EVEN_BYTES) +
        ROUNDING;
      to[into] = ((even >> 2) & EVEN_BYTES) | (((odd >> 2) & EVEN_BYTES) << 8);
    }
  }
}
