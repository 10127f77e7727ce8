/** A weight that replaces the pixel outright. */
export const FULL_WEIGHT = 256;

const EVEN_BYTES = 0x00ff00ff;
const HALVES = 0x00800080;

/** An opaque packed colour over a premultiplied packed pixel, two channels to each multiplication. */
export function blend(pixel: number, colour: number, weight: number): number {
  const rest = FULL_WEIGHT - weight;
  const redBlue = Math.imul(pixel & EVEN_BYTES, rest) + Math.imul(colour & EVEN_BYTES, weight) + HALVES;
  const greenAlpha =
    Math.imul((pixel >>> 8) & EVEN_BYTES, rest) + Math.imul((colour >>> 8) & EVEN_BYTES, weight) + HALVES;
  return ((redBlue >>> 8) & EVEN_BYTES) | (greenAlpha & ~EVEN_BYTES);
}
