// Planes of one byte for each pixel, as a JPEG holds them. Addresses and strides are in bytes.

/** Rows are copied 16 bytes at a time, so up to 15 bytes past each are overwritten. */
export function copyPlane(
  source: usize,
  sourceStride: usize,
  target: usize,
  targetStride: usize,
  width: usize,
  height: i32,
): void {
  for (let row = 0; row < height; row++, source += sourceStride, target += targetStride) {
    for (let at: usize = 0; at < width; at += 16) v128.store(target + at, v128.load(source + at));
  }
}

/** Repeats the outermost pixels of a rectangle `margin` times on every side. */
export function extendEdges(first: usize, stride: usize, width: usize, height: usize, margin: usize): void {
  for (let row = first, end = first + height * stride; row < end; row += stride) {
    for (let step: usize = 1; step <= margin; step++) {
      store<u8>(row - step, load<u8>(row));
      store<u8>(row + width - 1 + step, load<u8>(row + width - 1));
    }
  }
  const top = first - margin;
  const bottom = top + (height - 1) * stride;
  copyPlane(top, 0, top - margin * stride, stride, width + 2 * margin, <i32>margin);
  copyPlane(bottom, 0, bottom + stride, stride, width + 2 * margin, <i32>margin);
}
