import { FRACTION_BITS, WEIGHT_BITS, WEIGHT_SHIFT } from './fixed-point';

// Each vector here holds four pixels, or four positions. V8 rebuilds a vector constant from scalars at
// every use, which is slower than the arithmetic, so masks are made by shifting.

/** The offsets of the pixels north-west of the positions. */
export function offsetsOf(x: v128, y: v128, stride: v128): v128 {
  return i32x4.add(
    i32x4.shl(i32x4.shr_s(x, FRACTION_BITS), 2),
    i32x4.mul(i32x4.shr_s(y, FRACTION_BITS), stride),
  );
}

/** The pixel at each of two addresses, and the one east of it. */
export function pairsAt(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

export function westOf(pairs01: v128, pairs23: v128): v128 {
  return i32x4.shuffle(pairs01, pairs23, 0, 2, 4, 6);
}

export function eastOf(pairs01: v128, pairs23: v128): v128 {
  return i32x4.shuffle(pairs01, pairs23, 1, 3, 5, 7);
}

export function allOpaque(pixels: v128): bool {
  return i32x4.all_true(i32x4.shr_u(i8x16.eq(pixels, i8x16.eq(pixels, pixels)), 24));
}

export function inBothHalves(lanes: v128): v128 {
  return v128.or(lanes, i32x4.shl(lanes, 16));
}

/** Red and blue, each in a 16-bit lane. */
export function evenBytes(pixels: v128): v128 {
  return i16x8.shr_u(i16x8.shl(pixels, 8), 8);
}

function weightsOf(positions: v128): v128 {
  return inBothHalves(
    i32x4.shr_u(i32x4.shl(positions, 32 - FRACTION_BITS), 32 - FRACTION_BITS + WEIGHT_SHIFT),
  );
}

/** Two channels at once. The result is 2^7 times too large. */
function interpolate(nw: v128, ne: v128, sw: v128, se: v128, eastward: v128, southward: v128): v128 {
  const north = i16x8.add(i16x8.shl(nw, WEIGHT_BITS), i16x8.mul(i16x8.sub(ne, nw), eastward));
  const south = i16x8.add(i16x8.shl(sw, WEIGHT_BITS), i16x8.mul(i16x8.sub(se, sw), eastward));
  return i16x8.add(north, i16x8.q15mulr_sat_s(i16x8.sub(south, north), southward));
}

function rounded(sums: v128): v128 {
  return i16x8.avgr_u(i16x8.shr_u(sums, WEIGHT_BITS - 1), i16x8.splat(0));
}

export function bilinear(nw: v128, ne: v128, sw: v128, se: v128, x: v128, y: v128): v128 {
  const eastward = weightsOf(x);
  const southward = i16x8.shl(weightsOf(y), 15 - WEIGHT_BITS);
  const redBlue = interpolate(
    evenBytes(nw),
    evenBytes(ne),
    evenBytes(sw),
    evenBytes(se),
    eastward,
    southward,
  );
  const greenAlpha = interpolate(
    i16x8.shr_u(nw, 8),
    i16x8.shr_u(ne, 8),
    i16x8.shr_u(sw, 8),
    i16x8.shr_u(se, 8),
    eastward,
    southward,
  );
  return v128.or(rounded(redBlue), i16x8.shl(rounded(greenAlpha), 8));
}
