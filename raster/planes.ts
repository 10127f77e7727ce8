import type { Bitmap, PixelRect, Rgb } from './bitmap.js';
import { addressOf, kernel } from './kernel.js';

/**
 * An opaque picture as a JPEG holds it, in the kernel's memory: a plane of Y, then planes of Cb and Cr at half the size
 * each way. Odd sides are rounded up. It takes 1.5 bytes for each pixel, and half of RGBA's time to decode.
 */
export interface Planes {
  readonly width: number;
  readonly height: number;
  readonly chromaWidth: number;
  readonly chromaHeight: number;
  readonly data: Buffer;
}

/** The kernel converts rows of up to this many pixels. */
const LONGEST_ROW = 1000;

export function isPlanes(pixels: Bitmap | Planes): pixels is Planes {
  return 'chromaWidth' in pixels;
}

export function bytesOfPlanes(width: number, height: number): number {
  return 6 * Math.ceil(width / 2) * Math.ceil(height / 2);
}

/** `data` is in the kernel's memory, and large enough. */
export function planesIn(data: Buffer, width: number, height: number): Planes {
  return { width, height, chromaWidth: Math.ceil(width / 2), chromaHeight: Math.ceil(height / 2), data };
}

/** Plane 0 is Y, 1 is Cb and 2 is Cr. */
function strideOfPlane({ chromaWidth }: Planes, plane: number): number {
  return plane === 0 ? 2 * chromaWidth : chromaWidth;
}

function indexInPlane(planes: Planes, plane: number, column: number, row: number): number {
  const start = plane === 0 ? 0 : (3 + plane) * planes.chromaWidth * planes.chromaHeight;
  return start + row * strideOfPlane(planes, plane) + column;
}

export function fillPlanes({ data, chromaWidth, chromaHeight }: Planes, [red, green, blue]: Rgb): void {
  // JFIF 1.02, "Conversion to and from RGB".
  const luma = 0.299 * red + 0.587 * green + 0.114 * blue;
  const [y, cb, cr] = new Uint8ClampedArray([luma, 128 + (blue - luma) / 1.772, 128 + (red - luma) / 1.402]);
  const quarter = chromaWidth * chromaHeight;
  // Four bytes at a time, so each plane's fill runs a little into the next. Buffer's own is slow in shared memory.
  for (const [value, start, length] of [
    [y, 0, 4 * quarter],
    [cb, 4 * quarter, quarter],
    [cr, 5 * quarter, quarter],
  ])
    kernel.fill(data.byteOffset + start, 0, Math.ceil(length / 4), 1, value * 0x01010101);
}

/** The encoder takes the spare column and row of an odd side for pixels, and they would ring into the picture. */
export function repeatLastPixels({ data, width, height, chromaWidth }: Planes): void {
  const stride = 2 * chromaWidth;
  if (width < stride) for (let at = width; at < height * stride; at += stride) data[at] = data[at - 1];
  if (height % 2 === 1) data.copyWithin(height * stride, (height - 1) * stride, height * stride);
}

/** Fills the target from the left edge of the source, from an even row on. */
export function copyRowsOfPlanes(source: Planes, top: number, target: Planes): void {
  const copy = (quarter: number, size: number): void => {
    const startOf = ({ data, chromaWidth, chromaHeight }: Planes): number =>
      data.byteOffset + quarter * chromaWidth * chromaHeight;
    const from = startOf(source);
    const to = startOf(target);
    const fromStride = size * source.chromaWidth;
    const toStride = size * target.chromaWidth;
    kernel.copyPlane(
      from + ((size * top) / 2) * fromStride,
      fromStride,
      to,
      toStride,
      toStride,
      size * target.chromaHeight,
    );
  };
  copy(0, 2);
  copy(4, 1);
  copy(5, 1);
}

/**
 * Like `copyPixels`, to a place that is an even number of pixels away in each direction. A chroma sample goes with the
 * top-left one of its four pixels, as it does in a warp.
 */
export function copyPlanePixels(
  source: Planes,
  { left, top, width, height }: PixelRect,
  target: Planes,
  to: { readonly left: number; readonly top: number },
): void {
  for (let plane = 0; plane < 3; plane++) {
    const shift = plane === 0 ? 0 : 1;
    const columns = ((left + width + shift) >> shift) - ((left + shift) >> shift);
    const rows = ((top + height + shift) >> shift) - ((top + shift) >> shift);
    const from = indexInPlane(source, plane, (left + shift) >> shift, (top + shift) >> shift);
    const into = indexInPlane(target, plane, (to.left + shift) >> shift, (to.top + shift) >> shift);
    const fromStride = strideOfPlane(source, plane);
    const toStride = strideOfPlane(target, plane);
    // `copyPlane` would overwrite what lies past each row. `copy` does not, but it takes four bytes at a time.
    const words = columns >> 2;
    kernel.copy(
      source.data.byteOffset + from,
      fromStride,
      target.data.byteOffset + into,
      toStride,
      words,
      rows,
    );
    for (let row = 0; row < rows; row++) {
      for (let column = 4 * words; column < columns; column++)
        target.data[into + row * toStride + column] = source.data[from + row * fromStride + column];
    }
  }
}

/** Like `copyPixels`, into a bitmap in the kernel's memory. */
export function copyAsRgba(
  { data, chromaWidth, chromaHeight }: Planes,
  { left, top, width, height }: PixelRect,
  target: Bitmap,
  to: { readonly left: number; readonly top: number },
): void {
  for (let done = 0; done < width; done += LONGEST_ROW) {
    const address = addressOf(target, to.left + done, to.top);
    const columns = Math.min(width - done, LONGEST_ROW);
    kernel.planesToRgba(
      data.byteOffset,
      chromaWidth,
      chromaHeight,
      left + done,
      top,
      columns,
      height,
      address,
      target.width * 4,
    );
  }
}
