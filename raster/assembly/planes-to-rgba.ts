// YCbCr 4:2:0 to RGBA, with libjpeg's smooth upsampling of the chroma.

/** One row of each chroma plane, mixed with its neighbour, at 16 bits. A row may have 512 samples. */
const BLUE_ROW = memory.data(1100, 16) + 16;
const RED_ROW = memory.data(1100, 16) + 16;
const PART_PIXELS = memory.data(64, 16);
/** JFIF's factors, less any whole part, times 2^15; then the offset of the chroma and the rounding of the luma. */
const FACTORS = memory.data<i16>([13173, 11277, 23401, 25297, 2048, 8]);

/** Three parts of the nearer row and one of the farther, as libjpeg mixes them. One sample more goes on each side. */
function mixRows(near: usize, far: usize, target: usize, first: i32, count: i32, planeWidth: i32): void {
  for (let at = 0; at < count; at += 8) {
    const nearer = v128.load8x8_u(near + first + at);
    v128.store(
      target + at * 2,
      i16x8.add(i16x8.add(i16x8.shl(nearer, 1), nearer), v128.load8x8_u(far + first + at)),
    );
  }
  const before = max(first - 1, 0);
  const after = min(first + count, planeWidth - 1);
  store<u16>(target - 2, 3 * <u32>load<u8>(near + before) + load<u8>(far + before));
  store<u16>(target + count * 2, 3 * <u32>load<u8>(near + after) + load<u8>(far + after));
}

/** Chroma for eight pixels, 16 times too large. `side` is -2 for the even pixels, and 2 for the odd ones. */
function chromaAt(mixed: usize, side: isize): v128 {
  const own = v128.load(mixed);
  return i16x8.sub(
    i16x8.add(i16x8.add(i16x8.shl(own, 1), own), v128.load(mixed + side)),
    v128.load16_splat(FACTORS, 8),
  );
}

function times(chroma: v128, factor: usize): v128 {
  return i16x8.q15mulr_sat_s(chroma, v128.load16_splat(FACTORS + factor * 2));
}

/** From the sums of the even and of the odd pixels, to 16 bytes in their order. */
function channelOf(even: v128, odd: v128): v128 {
  const bytes = i8x16.narrow_i16x8_u(i16x8.shr_s(even, 4), i16x8.shr_s(odd, 4));
  return lowerBytes(bytes, i64x2.shuffle(bytes, bytes, 1, 1));
}

function storeEight(target: usize, redGreen: v128, blueAlpha: v128): void {
  v128.store(target, i16x8.shuffle(redGreen, blueAlpha, 0, 8, 1, 9, 2, 10, 3, 11));
  v128.store(target, i16x8.shuffle(redGreen, blueAlpha, 4, 12, 5, 13, 6, 14, 7, 15), 16);
}

function lowerBytes(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

function upperBytes(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

/** It starts at an even pixel, and leaves out the first `skipped`. */
function convertRow(luma: usize, target: usize, width: usize, skipped: usize): void {
  for (let column: usize = 0; column < width; column += 16) {
    const lumas = v128.load(luma + column);
    const rounding = v128.load16_splat(FACTORS, 10);
    const even = i16x8.add(i16x8.shr_u(i16x8.shl(lumas, 8), 4), rounding);
    const odd = i16x8.add(i16x8.shl(i16x8.shr_u(lumas, 8), 4), rounding);
    const evenBlue = inline.always(chromaAt(BLUE_ROW + column, -2));
    const oddBlue = inline.always(chromaAt(BLUE_ROW + column, 2));
    const evenRed = inline.always(chromaAt(RED_ROW + column, -2));
    const oddRed = inline.always(chromaAt(RED_ROW + column, 2));
    const red = inline.always(
      channelOf(
        i16x8.add(i16x8.add(even, evenRed), times(evenRed, 0)),
        i16x8.add(i16x8.add(odd, oddRed), times(oddRed, 0)),
      ),
    );
    const green = inline.always(
      channelOf(
        i16x8.sub(i16x8.sub(even, times(evenBlue, 1)), times(evenRed, 2)),
        i16x8.sub(i16x8.sub(odd, times(oddBlue, 1)), times(oddRed, 2)),
      ),
    );
    const blue = inline.always(
      channelOf(
        i16x8.add(i16x8.add(even, evenBlue), times(evenBlue, 3)),
        i16x8.add(i16x8.add(odd, oddBlue), times(oddBlue, 3)),
      ),
    );
    const isPart = column < skipped || column + 16 > width;
    const to = isPart ? PART_PIXELS : target + column * 4;
    inline.always(storeEight(to, lowerBytes(red, green), lowerBytes(blue, i8x16.splat(-1))));
    inline.always(storeEight(to + 32, upperBytes(red, green), upperBytes(blue, i8x16.splat(-1))));
    if (isPart)
      for (let at: usize = column < skipped ? skipped : 0; at < 16 && column + at < width; at++)
        store<u32>(target + (column + at) * 4, load<u32>(PART_PIXELS + at * 4));
  }
}

/** Writes a rectangle of 4:2:0 planes as RGBA. `width` is at most 1,000. */
export function planesToRgba(
  planes: usize,
  chromaWidth: i32,
  chromaHeight: i32,
  left: i32,
  top: i32,
  width: i32,
  height: i32,
  target: usize,
  targetStride: usize,
): void {
  const chromaBytes = chromaWidth * chromaHeight;
  const blue = planes + 4 * chromaBytes;
  const red = blue + chromaBytes;
  const skipped = left & 1;
  const columns = width + skipped;
  for (let row = top; row < top + height; row++, target += targetStride) {
    const near = (row >> 1) * chromaWidth;
    const far = min(max((row >> 1) + (row & 1 ? 1 : -1), 0), chromaHeight - 1) * chromaWidth;
    mixRows(blue + near, blue + far, BLUE_ROW, left >> 1, (columns + 1) >> 1, chromaWidth);
    mixRows(red + near, red + far, RED_ROW, left >> 1, (columns + 1) >> 1, chromaWidth);
    convertRow(planes + row * 2 * chromaWidth + left - skipped, target - 4 * skipped, columns, skipped);
  }
}
