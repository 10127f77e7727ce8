// AssemblyScript, compiled to WebAssembly SIMD. Addresses and strides are in bytes, and a pixel is
// premultiplied RGBA. raster/kernel.ts declares these exports, and raster/warp.ts gives their rules.

/** Source positions are fixed-point. This leaves room for a window 1,023 pixels across. */
const FRACTION_BITS: i32 = 21;
const ONE: i32 = 1 << FRACTION_BITS;
/** Weights have 7 bits, so that a weighted sum of two bytes fits a signed 16-bit lane. */
const WEIGHT_BITS: i32 = 7;
const WEIGHT_ONE: i32 = 1 << WEIGHT_BITS;
const WEIGHT_SHIFT: i32 = FRACTION_BITS - WEIGHT_BITS;

const NEAREST: i32 = 0;
const BICUBIC: i32 = 2;

export function fill(target: usize, stride: usize, width: i32, height: i32, pixel: u32): void {
  const four = i32x4.splat(pixel);
  for (let row = 0; row < height; row++, target += stride) {
    const end = target + <usize>width * 4;
    let at = target;
    for (; at + 16 <= end; at += 16) v128.store(at, four);
    for (; at < end; at += 4) store<u32>(at, pixel);
  }
}

export function copy(
  source: usize,
  sourceStride: usize,
  target: usize,
  targetStride: usize,
  width: i32,
  height: i32,
): void {
  const rowBytes = <usize>width * 4;
  for (let row = 0; row < height; row++, source += sourceStride, target += targetStride) {
    let at: usize = 0;
    for (; at + 32 <= rowBytes; at += 32) {
      v128.store(target + at, v128.load(source + at));
      v128.store(target + at, v128.load(source + at, 16), 16);
    }
    for (; at < rowBytes; at += 4) store<u32>(target + at, load<u32>(source + at));
  }
}

/** The fixed-point form of a position, measured from pixel centres and rounded to the nearest weight. */
function toFixed(position: f64): i32 {
  return <i32>nearest((position - 0.5) * ONE) + (1 << (WEIGHT_SHIFT - 1));
}

/** Two channels of four pixels, one in each 16-bit lane. */
function interpolate(nw: v128, ne: v128, sw: v128, se: v128, eastward: v128, southward: v128): v128 {
  const north = i16x8.add(i16x8.shl(nw, WEIGHT_BITS), i16x8.mul(i16x8.sub(ne, nw), eastward));
  const south = i16x8.add(i16x8.shl(sw, WEIGHT_BITS), i16x8.mul(i16x8.sub(se, sw), eastward));
  const sum = i16x8.add(north, i16x8.q15mulr_sat_s(i16x8.sub(south, north), southward));
  return i16x8.shr_u(i16x8.add(sum, i16x8.splat(<i16>WEIGHT_ONE >> 1)), WEIGHT_BITS);
}

function inBothHalves(lanes: v128): v128 {
  return v128.or(lanes, i32x4.shl(lanes, 16));
}

function dividedBy255(products: v128): v128 {
  const biased = i16x8.add(products, i16x8.splat(128));
  return i16x8.shr_u(i16x8.add(biased, i16x8.shr_u(biased, 8)), 8);
}

function over(top: v128, bottom: v128): v128 {
  const showing = inBothHalves(i32x4.shr_u(v128.not(top), 24));
  const even = dividedBy255(i16x8.mul(v128.and(bottom, i16x8.splat(0xff)), showing));
  const odd = dividedBy255(i16x8.mul(i16x8.shr_u(bottom, 8), showing));
  return i8x16.add_sat_u(top, v128.or(even, i16x8.shl(odd, 8)));
}

function orElse(pixels: v128, fallback: v128): v128 {
  return v128.bitselect(fallback, pixels, i32x4.eq(pixels, i32x4.splat(0)));
}

/** Catmull-Rom weights of the four pixels around a position. */
function cubicWeights(position: i32): v128 {
  const t = f32x4.splat(<f32>((position & (ONE - 1)) >> WEIGHT_SHIFT) / <f32>WEIGHT_ONE);
  const quadratic = f32x4.add(f32x4.mul(f32x4(-0.5, 1.5, -1.5, 0.5), t), f32x4(1, -2.5, 2, -0.5));
  const linear = f32x4.add(f32x4.mul(quadratic, t), f32x4(-0.5, 0, 0.5, 0));
  return f32x4.add(f32x4.mul(linear, t), f32x4(0, 1, 0, 0));
}

/** One channel of a 4 x 4 block, summed down its columns. */
function columnSums(a: v128, b: v128, c: v128, d: v128, shift: i32, weights: v128): v128 {
  return f32x4.add(
    f32x4.add(
      weighted(a, shift, f32x4.extract_lane(weights, 0)),
      weighted(b, shift, f32x4.extract_lane(weights, 1)),
    ),
    f32x4.add(
      weighted(c, shift, f32x4.extract_lane(weights, 2)),
      weighted(d, shift, f32x4.extract_lane(weights, 3)),
    ),
  );
}

function weighted(pixels: v128, shift: i32, weight: f32): v128 {
  const channel = v128.and(i32x4.shr_u(pixels, shift), i32x4.splat(0xff));
  return f32x4.mul(f32x4.convert_i32x4_s(channel), f32x4.splat(weight));
}

function dotAsByte(a: v128, b: v128): u32 {
  const products = f32x4.mul(a, b);
  const pairs = f32x4.add(products, f32x4.shuffle(products, products, 2, 3, 0, 1));
  const sum = <i32>(f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1) + 0.5);
  return <u32>min(max(sum, 0), 255);
}

/** Falls back to `bilinear` unless all 16 pixels are opaque: negative weights ring against a hole. */
function bicubic(northWest: usize, stride: usize, x: i32, y: i32, bilinear: u32): u32 {
  const first = northWest - stride - 4;
  const a = v128.load(first);
  const b = v128.load(first + stride);
  const c = v128.load(first + 2 * stride);
  const d = v128.load(first + 3 * stride);
  if (bilinear === 0 || !allOpaque(v128.and(v128.and(a, b), v128.and(c, d)))) return bilinear;
  const across = cubicWeights(x);
  const down = cubicWeights(y);
  return (
    dotAsByte(columnSums(a, b, c, d, 0, down), across) |
    (dotAsByte(columnSums(a, b, c, d, 8, down), across) << 8) |
    (dotAsByte(columnSums(a, b, c, d, 16, down), across) << 16) |
    0xff000000
  );
}

function allOpaque(pixels: v128): bool {
  return !v128.any_true(v128.andnot(i32x4.splat(0xff000000), pixels));
}

/** Draws one row of target pixels, four at a time. `clip` holds minX, minY, maxX, maxY in fixed point. */
function warpRow(
  source: usize,
  stride: usize,
  target: usize,
  width: i32,
  start: v128,
  step: v128,
  clip: v128,
  reach: i32,
  isClipped: bool,
  method: i32,
): void {
  const lanes = i32x4(0, 1, 2, 3);
  const stepX = i32x4.shuffle(step, step, 0, 0, 0, 0);
  const stepY = i32x4.shuffle(step, step, 1, 1, 1, 1);
  let nextX = i32x4.add(i32x4.shuffle(start, start, 0, 0, 0, 0), i32x4.mul(stepX, lanes));
  let nextY = i32x4.add(i32x4.shuffle(start, start, 1, 1, 1, 1), i32x4.mul(stepY, lanes));
  for (let remaining = width; remaining > 0; remaining -= 4, target += 16) {
    let x = nextX;
    let y = nextY;
    nextX = i32x4.add(x, i32x4.shl(stepX, 2));
    nextY = i32x4.add(y, i32x4.shl(stepY, 2));

    const isMasked = isClipped || remaining < 4;
    let wanted = i32x4.splat(-1);
    if (isMasked) {
      const clampedX = i32x4.min_s(
        i32x4.max_s(x, i32x4.shuffle(clip, clip, 0, 0, 0, 0)),
        i32x4.shuffle(clip, clip, 2, 2, 2, 2),
      );
      const clampedY = i32x4.min_s(
        i32x4.max_s(y, i32x4.shuffle(clip, clip, 1, 1, 1, 1)),
        i32x4.shuffle(clip, clip, 3, 3, 3, 3),
      );
      const outside = i32x4.max_u(i32x4.abs(i32x4.sub(x, clampedX)), i32x4.abs(i32x4.sub(y, clampedY)));
      wanted = v128.and(i32x4.le_u(outside, i32x4.splat(reach)), i32x4.lt_s(lanes, i32x4.splat(remaining)));
      if (!v128.any_true(wanted)) continue;
      x = clampedX;
      y = clampedY;
    }
    if (method === NEAREST) {
      x = v128.and(i32x4.add(x, i32x4.splat(ONE / 2 - (1 << (WEIGHT_SHIFT - 1)))), i32x4.splat(-ONE));
      y = v128.and(i32x4.add(y, i32x4.splat(ONE / 2 - (1 << (WEIGHT_SHIFT - 1)))), i32x4.splat(-ONE));
    }

    const offsets = i32x4.add(
      i32x4.shl(i32x4.shr_s(x, FRACTION_BITS), 2),
      i32x4.mul(i32x4.shr_s(y, FRACTION_BITS), i32x4.splat(<i32>stride)),
    );
    const at0 = source + i32x4.extract_lane(offsets, 0);
    const at1 = source + i32x4.extract_lane(offsets, 1);
    const at2 = source + i32x4.extract_lane(offsets, 2);
    const at3 = source + i32x4.extract_lane(offsets, 3);
    const north01 = v128.load64_lane(at1, v128.load64_zero(at0), 1);
    const north23 = v128.load64_lane(at3, v128.load64_zero(at2), 1);
    const south01 = v128.load64_lane(at1 + stride, v128.load64_zero(at0 + stride), 1);
    const south23 = v128.load64_lane(at3 + stride, v128.load64_zero(at2 + stride), 1);
    let nw = i32x4.shuffle(north01, north23, 0, 2, 4, 6);
    let ne = i32x4.shuffle(north01, north23, 1, 3, 5, 7);
    let sw = i32x4.shuffle(south01, south23, 0, 2, 4, 6);
    let se = i32x4.shuffle(south01, south23, 1, 3, 5, 7);

    const isSolid = !isMasked && allOpaque(v128.and(v128.and(nw, ne), v128.and(sw, se)));
    if (!isSolid) {
      const half = i32x4.splat(ONE / 2 + (1 << (WEIGHT_SHIFT - 1)));
      const isEast = i32x4.ge_s(v128.and(x, i32x4.splat(ONE - 1)), half);
      const isSouth = i32x4.ge_s(v128.and(y, i32x4.splat(ONE - 1)), half);
      const closest = v128.bitselect(v128.bitselect(se, sw, isEast), v128.bitselect(ne, nw, isEast), isSouth);
      wanted = v128.and(wanted, i32x4.ne(closest, i32x4.splat(0)));
      if (!v128.any_true(wanted)) continue;
      // An empty pixel takes its row partner's value, and an empty row the other row's.
      nw = orElse(nw, ne);
      ne = orElse(ne, nw);
      sw = orElse(sw, se);
      se = orElse(se, sw);
      nw = orElse(nw, sw);
      ne = orElse(ne, se);
      sw = orElse(sw, nw);
      se = orElse(se, ne);
    }

    const weightMask = i32x4.splat(WEIGHT_ONE - 1);
    const eastward = inBothHalves(v128.and(i32x4.shr_u(x, WEIGHT_SHIFT), weightMask));
    const southward = i16x8.shl(inBothHalves(v128.and(i32x4.shr_u(y, WEIGHT_SHIFT), weightMask)), 8);
    const low = i16x8.splat(0xff);
    const redBlue = interpolate(
      v128.and(nw, low),
      v128.and(ne, low),
      v128.and(sw, low),
      v128.and(se, low),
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
    let pixels = v128.and(v128.or(redBlue, i16x8.shl(greenAlpha, 8)), wanted);

    if (method === BICUBIC) {
      pixels = i32x4(
        bicubic(
          at0,
          stride,
          i32x4.extract_lane(x, 0),
          i32x4.extract_lane(y, 0),
          i32x4.extract_lane(pixels, 0),
        ),
        bicubic(
          at1,
          stride,
          i32x4.extract_lane(x, 1),
          i32x4.extract_lane(y, 1),
          i32x4.extract_lane(pixels, 1),
        ),
        bicubic(
          at2,
          stride,
          i32x4.extract_lane(x, 2),
          i32x4.extract_lane(y, 2),
          i32x4.extract_lane(pixels, 2),
        ),
        bicubic(
          at3,
          stride,
          i32x4.extract_lane(x, 3),
          i32x4.extract_lane(y, 3),
          i32x4.extract_lane(pixels, 3),
        ),
      );
    }
    v128.store(target, isSolid ? pixels : over(pixels, v128.load(target)));
  }
}

/**
 * `geometry` holds f64s in source pixels: the x and y of the target's four corners in reading order,
 * then the clip box, then the reach.
 */
export function warp(
  source: usize,
  sourceStride: usize,
  target: usize,
  targetStride: usize,
  width: i32,
  height: i32,
  geometry: usize,
  isClipped: bool,
  method: i32,
): void {
  const northWest = v128.load(geometry, 0);
  const northEast = v128.load(geometry, 16);
  const westEdge = f64x2.sub(v128.load(geometry, 32), northWest);
  const eastEdge = f64x2.sub(v128.load(geometry, 48), northEast);
  const clip = i32x4(
    toFixed(load<f64>(geometry, 64)),
    toFixed(load<f64>(geometry, 72)),
    toFixed(load<f64>(geometry, 80)) - 1,
    toFixed(load<f64>(geometry, 88)) - 1,
  );
  const reach = <i32>(load<f64>(geometry, 96) * ONE);
  for (let row = 0; row < height; row++, target += targetStride) {
    const down = f64x2.splat((<f64>row + 0.5) / <f64>height);
    const west = f64x2.add(northWest, f64x2.mul(westEdge, down));
    const east = f64x2.add(northEast, f64x2.mul(eastEdge, down));
    const stepX = (f64x2.extract_lane(east, 0) - f64x2.extract_lane(west, 0)) / <f64>width;
    const stepY = (f64x2.extract_lane(east, 1) - f64x2.extract_lane(west, 1)) / <f64>width;
    const start = i32x4(
      toFixed(f64x2.extract_lane(west, 0) + stepX / 2),
      toFixed(f64x2.extract_lane(west, 1) + stepY / 2),
      0,
      0,
    );
    const step = i32x4(<i32>nearest(stepX * ONE), <i32>nearest(stepY * ONE), 0, 0);
    warpRow(source, sourceStride, target, width, start, step, clip, reach, isClipped, method);
  }
}
