// Resamples one row of the target in two passes of up to eight taps. The row is a line through the window, no steeper than
// about 45 degrees. The first pass filters each column down onto that line, and the second filters along it.
// raster/lanczos-weights.ts writes the tables of weights.
//
// In RGBA, a pass keeps each colour within the range of its four middle taps. So the flat colours of line art get no halo,
// and nor do flat files that meet in an overview.
import { BIAS, FRACTION_BITS, ONE, WEIGHT_ONE, WEIGHT_SHIFT } from './fixed-point';
import { WINDOW_STRIDE } from './window';

/** The taps run from three pixels before a position to four after it. */
const TAPS_BEFORE: i32 = 3;
const TAPS_AFTER: i32 = 4;
/** The parts of a table. Each has eight i16s for each fraction of a pixel. */
const DOWN_WEIGHTS: usize = 0;
const LUMA_WEIGHTS: usize = 2048;
const RGBA_WEIGHTS: usize = 4096;
/** Neighbouring columns share their weights for as long as the line falls by less than this much of a target pixel. */
const SHARED_FALL: f64 = 1 / 8;

/** The first pass's result: for each byte of the window's row, its value less 128, times 2^7. */
export const MIXED = memory.data(2 * <i32>WINDOW_STRIDE + 64, 16);
/** The second pass has weights of 14 bits. */
const RESULT_SHIFT: i32 = 21;
/**
 * What the first pass takes away, and what the second adds again for luma and for RGBA, with a half for rounding. They are in memory because V8
 * would build a vector constant anew at each use.
 */
export const CONSTANTS = memory.data<i32>([
  128 << 7,
  (128 << RESULT_SHIFT) + (1 << (RESULT_SHIFT - 1)),
  (128 << 7) + 64,
]);
const COLOUR_LANES = memory.data<i16>([-1, -1, -1, 0, -1, -1, -1, 0]);

let acrossTable: usize = 0;
let downTable: usize = 0;

export function setLanczosTables(across: usize, down: usize): void {
  acrossTable = across;
  downTable = down;
}

function weightsAt(table: usize, position: i32): usize {
  return table + <usize>((position >> (WEIGHT_SHIFT - 4)) & ((WEIGHT_ONE - 1) << 4));
}

/** For two mixed pixels. Alpha stays opaque only if the bounds and the whole sum say so. */
function within(sum: v128, lowest: v128, highest: v128): v128 {
  const colour = i16x8.min_s(i16x8.max_s(sum, lowest), highest);
  const alpha = v128.and(lowest, i16x8.eq(sum, highest));
  return v128.bitselect(colour, alpha, v128.load(COLOUR_LANES));
}

/** Keeps the first pass's `sum` within the range of the four rows from `top` on. */
export function withinRows(sum: v128, top: usize, zero: v128): v128 {
  const a = v128.load8x8_u(top);
  const b = v128.load8x8_u(top, WINDOW_STRIDE);
  const c = v128.load8x8_u(top, 2 * WINDOW_STRIDE);
  const d = v128.load8x8_u(top, 3 * WINDOW_STRIDE);
  const lowest = i16x8.min_s(i16x8.min_s(a, b), i16x8.min_s(c, d));
  const highest = i16x8.max_s(i16x8.max_s(a, b), i16x8.max_s(c, d));
  return inline.always(
    within(sum, i16x8.sub(i16x8.shl(lowest, 7), zero), i16x8.sub(i16x8.shl(highest, 7), zero)),
  );
}

/** Sums may wrap on the way, but the whole fits. */
function mixBytes(top: usize, from: usize, to: usize, weights: usize, isRgba: bool): void {
  const w0 = v128.load16_splat(weights, DOWN_WEIGHTS);
  const w1 = v128.load16_splat(weights, DOWN_WEIGHTS + 2);
  const w2 = v128.load16_splat(weights, DOWN_WEIGHTS + 4);
  const w3 = v128.load16_splat(weights, DOWN_WEIGHTS + 6);
  const w4 = v128.load16_splat(weights, DOWN_WEIGHTS + 8);
  const w5 = v128.load16_splat(weights, DOWN_WEIGHTS + 10);
  const w6 = v128.load16_splat(weights, DOWN_WEIGHTS + 12);
  const w7 = v128.load16_splat(weights, DOWN_WEIGHTS + 14);
  const zero = v128.load16_splat(CONSTANTS);
  for (let at = from; at < to; at += 8) {
    const column = top + at;
    let sum = i16x8.sub(i16x8.mul(v128.load8x8_u(column), w0), zero);
    sum = i16x8.add(sum, i16x8.mul(v128.load8x8_u(column, WINDOW_STRIDE), w1));
    sum = i16x8.add(sum, i16x8.mul(v128.load8x8_u(column, 2 * WINDOW_STRIDE), w2));
    sum = i16x8.add(sum, i16x8.mul(v128.load8x8_u(column, 3 * WINDOW_STRIDE), w3));
    sum = i16x8.add(sum, i16x8.mul(v128.load8x8_u(column, 4 * WINDOW_STRIDE), w4));
    sum = i16x8.add(sum, i16x8.mul(v128.load8x8_u(column, 5 * WINDOW_STRIDE), w5));
    sum = i16x8.add(sum, i16x8.mul(v128.load8x8_u(column, 6 * WINDOW_STRIDE), w6));
    sum = i16x8.add(sum, i16x8.mul(v128.load8x8_u(column, 7 * WINDOW_STRIDE), w7));
    if (isRgba) sum = inline.always(withinRows(sum, column + 2 * WINDOW_STRIDE, zero));
    v128.store(at * 2, sum, MIXED);
  }
}

/** The first pass, for the columns that `count` target pixels read. `windowRows` keeps the line's two ends inside. */
function mixColumns(
  window: usize,
  windowRows: i32,
  pixelBytes: i32,
  count: i32,
  x: i32,
  y: i32,
  stepX: i32,
  stepY: i32,
): void {
  const lastX = x + (count - 1) * stepX;
  const first = (min(x, lastX) >> FRACTION_BITS) - TAPS_BEFORE;
  const end = (max(x, lastX) >> FRACTION_BITS) + TAPS_AFTER + 1;
  const slope = stepX === 0 ? 0 : <f64>stepY / <f64>stepX;
  const sharedFall = SHARED_FALL * min(abs(<f64>stepX) / ONE, 1);
  let span = slope === 0 ? end - first : <i32>min(max(sharedFall / abs(slope), 1), <f64>(end - first));
  // Whole vectors, where a span holds one.
  if (span < end - first && span * pixelBytes > 8) span -= span % (8 / pixelBytes);
  const lowestY = <f64>(TAPS_BEFORE * ONE);
  const highestY = <f64>((windowRows - TAPS_AFTER) * ONE - 1);
  const fall = slope * span * ONE;
  let middleY = y + slope * ((<f64>first + <f64>(span - 1) / 2) * ONE - <f64>(x - BIAS));
  for (let column = first; column < end; column += span, middleY += fall) {
    const spanY = <i32>min(max(middleY, lowestY), highestY);
    const top = window + <usize>((spanY >> FRACTION_BITS) - TAPS_BEFORE) * WINDOW_STRIDE;
    const to = min(column + span, end) * pixelBytes;
    const weights = weightsAt(downTable, spanY);
    if (pixelBytes === 4) inline.always(mixBytes(top, column * 4, to, weights, true));
    else inline.always(mixBytes(top, column, to, weights, false));
  }
}

/** Four sums, which together make one pixel. */
function lumaSumsAt(table: usize, x: i32): v128 {
  const taps = v128.load((<usize>(x >> FRACTION_BITS)) << 1, MIXED - 2 * TAPS_BEFORE);
  return i32x4.dot_i16x8_s(taps, v128.load(weightsAt(table, x), LUMA_WEIGHTS));
}

function pairedSums(first: v128, second: v128): v128 {
  return i32x4.add(i32x4.shuffle(first, second, 0, 4, 1, 5), i32x4.shuffle(first, second, 2, 6, 3, 7));
}

function lumaBytesOf(sums01: v128, sums23: v128, offset: v128): v128 {
  const sums = i32x4.add(i64x2.shuffle(sums01, sums23, 0, 2), i64x2.shuffle(sums01, sums23, 1, 3));
  const values = i32x4.shr_s(i32x4.add(sums, offset), RESULT_SHIFT);
  const words = i16x8.narrow_i32x4_s(values, values);
  return i8x16.narrow_i16x8_u(words, words);
}

/** For a window of one byte to a pixel. Positions are as `toFixed` gives them. */
export function lanczosLuma(
  window: usize,
  windowRows: i32,
  target: usize,
  count: i32,
  x: i32,
  y: i32,
  stepX: i32,
  stepY: i32,
): void {
  mixColumns(window, windowRows, 1, count, x, y, stepX, stepY);
  const table = acrossTable;
  const offset = v128.load32_splat(CONSTANTS, 4);
  const end = target + <usize>count;
  for (; target + 4 <= end; target += 4, x += 4 * stepX) {
    const sums01 = pairedSums(
      inline.always(lumaSumsAt(table, x)),
      inline.always(lumaSumsAt(table, x + stepX)),
    );
    const sums23 = pairedSums(
      inline.always(lumaSumsAt(table, x + 2 * stepX)),
      inline.always(lumaSumsAt(table, x + 3 * stepX)),
    );
    v128.store32_lane(target, inline.always(lumaBytesOf(sums01, sums23, offset)), 0);
  }
  for (; target < end; target++, x += stepX) {
    const sums = pairedSums(lumaSumsAt(table, x), lumaSumsAt(table, x));
    v128.store8_lane(target, lumaBytesOf(sums, sums, offset), 0);
  }
}

/** Four mixed pixels times their weights, which the table has in the order 0, 2, 1, 3. */
function fourTaps(taps: usize, weights: usize): v128 {
  const pixels01 = v128.load(taps);
  const pixels23 = v128.load(taps, 16);
  const even = i16x8.shuffle(pixels01, pixels23, 0, 8, 1, 9, 2, 10, 3, 11);
  const odd = i16x8.shuffle(pixels01, pixels23, 4, 12, 5, 13, 6, 14, 7, 15);
  return i32x4.add(
    i32x4.dot_i16x8_s(even, v128.load32_splat(weights, RGBA_WEIGHTS)),
    i32x4.dot_i16x8_s(odd, v128.load32_splat(weights, RGBA_WEIGHTS + 4)),
  );
}

/**
 * Ends the second pass for two pixels, and gives them in the low half. Each is kept within the range of the four mixed pixels
 * from its `middle` on, and is empty unless every tap was opaque.
 */
export function opaquePairOf(sums: v128, firstMiddle: usize, secondMiddle: usize): v128 {
  const firstLows = i16x8.min_s(v128.load(firstMiddle), v128.load(firstMiddle, 16));
  const firstHighs = i16x8.max_s(v128.load(firstMiddle), v128.load(firstMiddle, 16));
  const secondLows = i16x8.min_s(v128.load(secondMiddle), v128.load(secondMiddle, 16));
  const secondHighs = i16x8.max_s(v128.load(secondMiddle), v128.load(secondMiddle, 16));
  const lowest = i16x8.min_s(
    i64x2.shuffle(firstLows, secondLows, 0, 2),
    i64x2.shuffle(firstLows, secondLows, 1, 3),
  );
  const highest = i16x8.max_s(
    i64x2.shuffle(firstHighs, secondHighs, 0, 2),
    i64x2.shuffle(firstHighs, secondHighs, 1, 3),
  );
  const kept = inline.always(within(sums, lowest, highest));
  const values = i16x8.shr_u(i16x8.add(kept, v128.load16_splat(CONSTANTS, 8)), 7);
  const pixels = i8x16.narrow_i16x8_u(values, values);
  const isOpaque = i32x4.shr_s(i8x16.eq(pixels, v128.load8_splat(COLOUR_LANES)), 31);
  return v128.and(pixels, isOpaque);
}

function tapsAt(x: i32): usize {
  return MIXED + <usize>((x >> FRACTION_BITS) - TAPS_BEFORE) * 8;
}

/** On the scale of a mixed pixel. */
function rgbaSumsAt(table: usize, x: i32): v128 {
  const weights = weightsAt(table, x);
  const before = inline.always(fourTaps(tapsAt(x), weights));
  const after = inline.always(fourTaps(tapsAt(x) + 32, weights + 8));
  return i32x4.shr_s(i32x4.add(before, after), 14);
}

function rgbaPairAt(table: usize, firstX: i32, secondX: i32): v128 {
  const sums = i16x8.narrow_i32x4_s(
    inline.always(rgbaSumsAt(table, firstX)),
    inline.always(rgbaSumsAt(table, secondX)),
  );
  return inline.always(opaquePairOf(sums, tapsAt(firstX) + 16, tapsAt(secondX) + 16));
}

/** The same for RGBA. A pixel with translucent ones among its taps comes out empty, since alpha must not ring. */
export function lanczosRgba(
  window: usize,
  windowRows: i32,
  target: usize,
  count: i32,
  x: i32,
  y: i32,
  stepX: i32,
  stepY: i32,
): void {
  mixColumns(window, windowRows, 4, count, x, y, stepX, stepY);
  const table = acrossTable;
  const end = target + <usize>count * 4;
  for (; target + 8 <= end; target += 8, x += 2 * stepX)
    v128.store64_lane(target, inline.always(rgbaPairAt(table, x, x + stepX)), 0);
  if (target < end) v128.store32_lane(target, rgbaPairAt(table, x, x), 0);
}
