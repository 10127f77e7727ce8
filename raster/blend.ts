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

/** The first of two premultiplied packed pixels, with the second beneath it. */
export function beneath(top: number, bottom: number): number {
  if (top === 0) return bottom;
  const showing = 255 - (top >>> 24);
  const even = bottom & EVEN_BYTES;
  const odd = (bottom >>> 8) & EVEN_BYTES;
  const sums = [
    (top & EVEN_BYTES) + dividedBy255(Math.imul(even, showing)),
    ((top >>> 8) & EVEN_BYTES) + dividedBy255(Math.imul(odd, showing)),
  ];
  return saturated(sums[0]) | (saturated(sums[1]) << 8);
}

/** Resampling can leave a colour a little above its alpha, and so a sum above 255. */
function saturated(sums: number): number {
  return (sums | Math.imul((sums >>> 8) & 0x00010001, 255)) & EVEN_BYTES;
}

/** Two products at once, rounded as the kernel does it. */
function dividedBy255(products: number): number {
  const biased = products + HALVES;
  return ((biased + ((biased >>> 8) & EVEN_BYTES)) >>> 8) & EVEN_BYTES;
}
