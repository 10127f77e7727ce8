// Halves a window with a Lanczos filter of ten taps each way. Each pass keeps a colour within the range of its four middle
// taps, or the halo of an edge would grow from level to level.
import { CONSTANTS, MIXED, opaquePairOf, withinRows } from './lanczos';
import { WINDOW_STRIDE } from './window';

/** The window has this many pixels more on each side. */
const MARGIN: usize = 4;
/** From the outermost pair of taps to the innermost, times 2^7. */
const WEIGHTS = memory.data<i16>([2, -4, -9, 18, 57]);

function pairDown(column: usize, outer: usize, inner: usize, weight: v128): v128 {
  return i16x8.mul(
    i16x8.add(v128.load8x8_u(column + outer * WINDOW_STRIDE), v128.load8x8_u(column + inner * WINDOW_STRIDE)),
    weight,
  );
}

function mixRows(top: usize, rowBytes: usize): void {
  const w0 = v128.load16_splat(WEIGHTS);
  const w1 = v128.load16_splat(WEIGHTS, 2);
  const w2 = v128.load16_splat(WEIGHTS, 4);
  const w3 = v128.load16_splat(WEIGHTS, 6);
  const w4 = v128.load16_splat(WEIGHTS, 8);
  const zero = v128.load16_splat(CONSTANTS);
  for (let at: usize = 0; at < rowBytes; at += 8) {
    let sum = i16x8.sub(inline.always(pairDown(top + at, 0, 9, w0)), zero);
    sum = i16x8.add(sum, inline.always(pairDown(top + at, 1, 8, w1)));
    sum = i16x8.add(sum, inline.always(pairDown(top + at, 2, 7, w2)));
    sum = i16x8.add(sum, inline.always(pairDown(top + at, 3, 6, w3)));
    sum = i16x8.add(sum, inline.always(pairDown(top + at, 4, 5, w4)));
    v128.store(at * 2, inline.always(withinRows(sum, top + at + 3 * WINDOW_STRIDE, zero)), MIXED);
  }
}

function pairAcross(taps: usize, pair: usize): v128 {
  const first = v128.load64_zero(taps + pair * 8);
  const last = v128.load64_zero(taps + (9 - pair) * 8);
  return i32x4.dot_i16x8_s(
    i16x8.shuffle(first, last, 0, 8, 1, 9, 2, 10, 3, 11),
    v128.load16_splat(WEIGHTS + pair * 2),
  );
}

function filteredAt(taps: usize): u32 {
  let sums = i32x4.add(inline.always(pairAcross(taps, 0)), inline.always(pairAcross(taps, 1)));
  sums = i32x4.add(sums, inline.always(pairAcross(taps, 2)));
  sums = i32x4.add(sums, inline.always(pairAcross(taps, 3)));
  sums = i32x4.add(sums, inline.always(pairAcross(taps, 4)));
  const mixed = i32x4.shr_s(sums, 7);
  const pair = inline.always(opaquePairOf(i16x8.narrow_i32x4_s(mixed, mixed), taps + 24, taps + 24));
  return i32x4.extract_lane(pair, 0);
}

/** Of those among four pixels that have data. */
function meanOfPresent(four: v128): u32 {
  const count = <u32>popcnt(i32x4.bitmask(i32x4.ne(four, i32x4.splat(0))));
  const pairs = i16x8.add(i16x8.extend_low_i8x16_u(four), i16x8.extend_high_i8x16_u(four));
  const sums = <u64>(i64x2.extract_lane(pairs, 0) + i64x2.extract_lane(pairs, 1));
  let mean: u32 = 0;
  for (let channel: u32 = 0; channel < 4; channel++) {
    const sum = <u32>(sums >> <u64>(16 * channel)) & 0xffff;
    mean |= ((sum + count / 2) / count) << (8 * channel);
  }
  return mean;
}

/**
 * A pixel has data if any of its four has. Where empty or translucent pixels lie among its taps, it is the mean of those of
 * the four that have data. So an edge neither rings nor darkens.
 */
export function halve(window: usize, target: usize, width: usize, height: usize): void {
  for (let row: usize = 0; row < height; row++) {
    mixRows(window + 2 * row * WINDOW_STRIDE, (2 * width + 2 * MARGIN) * 4);
    const north = window + (2 * row + MARGIN) * WINDOW_STRIDE + MARGIN * 4;
    for (let column: usize = 0; column < width; column++, target += 4) {
      const northWest = north + column * 8;
      const four = v128.load64_lane(northWest + WINDOW_STRIDE, v128.load64_zero(northWest), 1);
      let pixel: u32 = 0;
      if (v128.any_true(four)) {
        pixel = inline.always(filteredAt(MIXED + column * 16));
        if (pixel === 0) pixel = meanOfPresent(four);
      }
      store<u32>(target, pixel);
    }
  }
}
