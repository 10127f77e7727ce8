import { allOpaque } from './bilinear';
import { ONE, WEIGHT_BITS, WEIGHT_ONE, WEIGHT_SHIFT } from './fixed-point';

/** Four Catmull-Rom weights for each fraction, times 2^14. */
const WEIGHTS = memory.data(WEIGHT_ONE * 8, 8);

for (let fraction = 0; fraction < WEIGHT_ONE; fraction++) {
  const t = <f64>fraction / <f64>WEIGHT_ONE;
  const at = WEIGHTS + <usize>fraction * 8;
  store<i16>(at, <i16>nearest(((-0.5 * t + 1) * t - 0.5) * t * 16384), 0);
  store<i16>(at, <i16>nearest(((1.5 * t - 2.5) * t * t + 1) * 16384), 2);
  store<i16>(at, <i16>nearest(((-1.5 * t + 2) * t + 0.5) * t * 16384), 4);
  store<i16>(at, <i16>nearest((0.5 * t - 0.5) * t * t * 16384), 6);
}

function weightsAt(position: i32): usize {
  return WEIGHTS + <usize>((position & (ONE - 1)) >> WEIGHT_SHIFT) * 8;
}

/** Two pixels times a weight. The result is 2^6 times too large. */
function weighted(address: usize, weight: usize): v128 {
  return i16x8.q15mulr_sat_s(i16x8.shl(v128.load8x8_u(address), WEIGHT_BITS), v128.load16_splat(weight));
}

/** Two neighbouring columns, each summed over four rows. */
function columns(top: usize, stride: usize, down: usize): v128 {
  return i16x8.add(
    i16x8.add(weighted(top, down), weighted(top + stride, down + 2)),
    i16x8.add(weighted(top + 2 * stride, down + 4), weighted(top + 3 * stride, down + 6)),
  );
}

/** The two columns times their two weights, as four channels. */
function across(twoColumns: v128, weights: usize): v128 {
  const byChannel = i16x8.shuffle(
    twoColumns,
    i32x4.shuffle(twoColumns, twoColumns, 2, 3, 2, 3),
    0,
    8,
    1,
    9,
    2,
    10,
    3,
    11,
  );
  return i32x4.dot_i16x8_s(byChannel, v128.load32_splat(weights));
}

/** Falls back to `bilinear` unless all 16 pixels are opaque: negative weights ring against a hole. */
export function bicubic(northWest: usize, stride: usize, x: i32, y: i32, bilinear: u32): u32 {
  const first = northWest - stride - 4;
  const upper = v128.and(v128.load(first), v128.load(first + stride));
  const lower = v128.and(v128.load(first + 2 * stride), v128.load(first + 3 * stride));
  if (bilinear === 0 || !allOpaque(v128.and(upper, lower))) return bilinear;
  const sums = i32x4.add(
    across(columns(first, stride, weightsAt(y)), weightsAt(x)),
    across(columns(first + 8, stride, weightsAt(y)), weightsAt(x) + 4),
  );
  const doubled = i16x8.narrow_i32x4_u(i32x4.shr_s(sums, 6 + 14 - 1), sums);
  const channels = i16x8.avgr_u(doubled, i16x8.splat(0));
  return <u32>i32x4.extract_lane(i8x16.narrow_i16x8_u(channels, channels), 0) | 0xff000000;
}
