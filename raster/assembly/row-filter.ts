// Between RGBA pixels and filtered rows of 3 or 4 channels. The row above the first must lie just before it.
// The loops run up to three pixels past the last row.

const FILTER_NONE: u8 = 0;
const TIFF_PREDICTOR: u8 = 1;
const FILTER_UP: u8 = 2;
const FILTER_PAETH: u8 = 4;

/** All ones if another pixel is subtracted. */
function maskOf(filter: u8): v128 {
  return i32x4.splat(filter === FILTER_NONE ? 0 : -1);
}

function distance(a: v128, b: v128): v128 {
  return i8x16.sub(i8x16.max_u(a, b), i8x16.min_u(a, b));
}

/** For four pixels: whichever of left, above and corner is nearest to left + above - corner (PNG, section 9.4). */
function paethOf(at: usize, rowBytes: usize, isFirst: bool): v128 {
  const hasLeft = i32x4.replace_lane(i32x4.splat(-1), 0, isFirst ? 0 : -1);
  const left = v128.and(v128.load(at - 4), hasLeft);
  const above = v128.load(at - rowBytes);
  const corner = v128.and(v128.load(at - rowBytes - 4), hasLeft);
  const toLeft = distance(above, corner);
  const toAbove = distance(left, corner);
  const isBetween = v128.xor(i8x16.ge_u(left, corner), i8x16.ge_u(above, corner));
  const toCorner = v128.bitselect(distance(toLeft, toAbove), i8x16.add_sat_u(toLeft, toAbove), isBetween);
  const side = v128.bitselect(left, above, i8x16.le_u(toLeft, toAbove));
  return v128.bitselect(side, corner, i8x16.le_u(i8x16.min_u(toLeft, toAbove), toCorner));
}

/** Returns the length of the rows. */
export function filterRows(
  pixels: usize,
  rows: usize,
  width: usize,
  height: i32,
  channels: usize,
  filter: u8,
): usize {
  const mask = maskOf(filter);
  const back: usize = filter === TIFF_PREDICTOR ? 4 : width * 4;
  let to = rows;
  for (let row = 0; row < height; row++, pixels += width * 4, to += width * channels) {
    if (filter !== TIFF_PREDICTOR) store<u8>(to++, filter);
    for (let column: usize = 0; column < width; column += 4) {
      const at = pixels + column * 4;
      const predicted =
        filter === FILTER_PAETH ? paethOf(at, back, column === 0) : v128.and(v128.load(at - back), mask);
      const rgba = i8x16.sub(v128.load(at), predicted);
      const rgb = i8x16.shuffle(rgba, rgba, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0);
      v128.store(to + column * channels, channels === 4 ? rgba : rgb);
    }
    // A row's first pixel has none to its left.
    if (filter === TIFF_PREDICTOR)
      for (let at: usize = 0; at < channels; at++) store<u8>(to + at, load<u8>(pixels + at));
  }
  return to - rows;
}

/** Makes premultiplied pixels straight, in place. */
export function unpremultiply(pixels: usize, count: usize): void {
  for (const end = pixels + count * 4; pixels < end; pixels += 16) {
    const four = v128.load(pixels);
    const isPlain = v128.or(i8x16.eq(four, i8x16.splat(0)), i8x16.eq(four, i8x16.splat(-1)));
    if ((i8x16.bitmask(isPlain) & 0x8888) === 0x8888) continue;
    for (let pixel = pixels; pixel < pixels + 16; pixel += 4) {
      const alpha = <u32>load<u8>(pixel, 3);
      if (alpha === 0) continue;
      for (let at = pixel; at < pixel + 3; at++)
        store<u8>(at, min((<u32>load<u8>(at) * 510 + alpha) / (2 * alpha), 255));
    }
  }
}

/** False if a row has another filter. */
export function unfilterRows(rows: usize, pixels: usize, width: usize, height: i32, channels: usize): bool {
  const alpha = i32x4.splat(channels === 4 ? 0 : 0xff000000);
  for (let row = 0; row < height; row++, pixels += width * 4, rows += 1 + width * channels) {
    const filter = load<u8>(rows);
    if (filter !== FILTER_UP && filter !== FILTER_NONE) return false;
    const mask = maskOf(filter);
    for (let column: usize = 0; column < width; column += 4) {
      const at = pixels + column * 4;
      const stored = v128.load(rows + 1 + column * channels);
      const spread = i8x16.shuffle(stored, stored, 0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0);
      v128.store(
        at,
        v128.or(
          i8x16.add(channels === 4 ? stored : spread, v128.and(v128.load(at - width * 4), mask)),
          alpha,
        ),
      );
    }
  }
  return true;
}
