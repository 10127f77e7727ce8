import { FRACTION_BITS, WEIGHT_BITS, WEIGHT_SHIFT } from './fixed-point';

// Each vector here holds four pixels, or four positions. V8 rebuilds a vector constant from scalars at
// every use, which is slower than the arithmetic, so masks are made by shifting. All zeros and all ones are cheap.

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
  return (i8x16.bitmask(i8x16.eq(pixels, i8x16.splat(-1))) & 0x8888) === 0x8888;
}

export function orElse(pixels: v128, fallback: v128): v128 {
  return v128.bitselect(fallback, pixels, i32x4.eq(pixels, i32x4.splat(0)));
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

/** From bytes, with 7-bit weights. The result is exact, and 2^7 times too large. */
export function lerpExactly(from: v128, to: v128, weights: v128): v128 {
  return i16x8.add(i16x8.shl(from, WEIGHT_BITS), i16x8.mul(i16x8.sub(to, from), weights));
}

/** From two results of `lerpExactly`, with 15-bit weights, back to bytes. */
export function lerpRounded(from: v128, to: v128, weights: v128): v128 {
  const sums = i16x8.add(from, i16x8.q15mulr_sat_s(i16x8.sub(to, from), weights));
  return i16x8.avgr_u(i16x8.shr_u(sums, WEIGHT_BITS - 1), i16x8.splat(0));
}

export function bilinear(nw: v128, ne: v128, sw: v128, se: v128, x: v128, y: v128): v128 {
  const southward = weightsOf(y);
  const eastward = i16x8.shl(weightsOf(x), 15 - WEIGHT_BITS);
  const redBlue = lerpRounded(
    lerpExactly(evenBytes(nw), evenBytes(sw), southward),
    lerpExactly(evenBytes(ne), evenBytes(se), southward),
    eastward,
  );
  const greenAlpha = lerpRounded(
    lerpExactly(i16x8.shr_u(nw, 8), i16x8.shr_u(sw, 8), southward),
    lerpExactly(i16x8.shr_u(ne, 8), i16x8.shr_u(se, 8), southward),
    eastward,
  );
  return v128.or(redBlue, i16x8.shl(greenAlpha, 8));
}
