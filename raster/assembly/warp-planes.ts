// Resamples planes, for rows that run nearly along the source's. Eight bilinear pixels then come from 16 bytes of two or
// three source rows, so a swizzle gathers them. Chroma is always bilinear: it is half as fine, and the eye hardly sees its blur.
import { evenBytes, lerpExactly, lerpRounded } from './bilinear';
import { toFixed, toFixedStep, WEIGHT_BITS } from './fixed-point';
import { lanczosLuma } from './lanczos';
import { WINDOW_STRIDE } from './window';

const FRACTION_BITS: i32 = 20;
const ONE: f64 = <f64>(1 << FRACTION_BITS);
/** A position within the 16 bytes, in a 16-bit lane. */
const LANE_BITS: i32 = 11;
const LANE_SHIFT: i32 = FRACTION_BITS - LANE_BITS;
const LANES = memory.data<i16>([0, 1, 2, 3, 4, 5, 6, 7]);
const NEXT_BYTE = memory.data<i16>([256]);

function laneOffsets(step: i32): v128 {
  const steps = i32x4.splat(step);
  return i16x8.narrow_i32x4_s(
    i32x4.shr_s(i32x4.mul(i32x4.extend_low_i16x8_s(v128.load(LANES)), steps), LANE_SHIFT),
    i32x4.shr_s(i32x4.mul(i32x4.extend_high_i16x8_s(v128.load(LANES)), steps), LANE_SHIFT),
  );
}

function weightsOf(positions: v128, bits: i32): v128 {
  return i16x8.shr_u(i16x8.shl(positions, 16 - LANE_BITS), 16 - bits);
}

/** Eight pixels along one source row, 2^7 times too large. */
function along(row: usize, pairs: v128, weights: v128): v128 {
  const both = i8x16.swizzle(v128.load(row), pairs);
  return lerpExactly(evenBytes(both), i16x8.shr_u(both, 8), weights);
}

/** Positions are measured from the centre of the source's first pixel. */
function drawRun(
  source: usize,
  target: usize,
  count: i32,
  startX: f64,
  startY: f64,
  stepX: f64,
  stepY: f64,
): void {
  const dx = <i32>nearest(stepX * ONE);
  const dy = <i32>nearest(stepY * ONE);
  const lanesX = laneOffsets(dx);
  const lanesY = laneOffsets(dy);
  const lastLaneY = (7 * dy) >> LANE_SHIFT;
  const nextByte = v128.load16_splat(NEXT_BYTE);
  // Each carries half of its weights' last bit, so that cutting off the rest rounds it.
  let x = <i32>nearest(startX * ONE) + (1 << (FRACTION_BITS - WEIGHT_BITS - 1));
  let y = <i32>nearest(startY * ONE) + (1 << (LANE_SHIFT - 1));
  for (; count > 0; count -= 8, target += 8, x += 8 * dx, y += 8 * dy) {
    const firstY = y >> LANE_SHIFT;
    const northRow = min(firstY, firstY + lastLaneY) >> LANE_BITS;
    const north = source + <usize>northRow * WINDOW_STRIDE + <usize>(x >> FRACTION_BITS);
    const xs = i16x8.add(i16x8.splat(<i16>((x >> LANE_SHIFT) & ((1 << LANE_BITS) - 1))), lanesX);
    const ys = i16x8.add(i16x8.splat(<i16>(firstY - (northRow << LANE_BITS))), lanesY);
    const columns = i16x8.shr_u(xs, LANE_BITS);
    const pairs = i16x8.add(v128.or(columns, i16x8.shl(columns, 8)), nextByte);
    const eastward = weightsOf(xs, WEIGHT_BITS);
    let upper = inline.always(along(north, pairs, eastward));
    let lower = inline.always(along(north + WINDOW_STRIDE, pairs, eastward));
    if (max(firstY, firstY + lastLaneY) >> LANE_BITS !== northRow) {
      const isBelow = i16x8.shr_s(i16x8.shl(ys, 15 - LANE_BITS), 15);
      upper = v128.bitselect(lower, upper, isBelow);
      lower = v128.bitselect(
        inline.always(along(north + 2 * WINDOW_STRIDE, pairs, eastward)),
        lower,
        isBelow,
      );
    }
    let pixels = lerpRounded(upper, lower, weightsOf(ys, 15));
    if (count < 8)
      pixels = v128.bitselect(
        pixels,
        v128.load8x8_u(target),
        i16x8.lt_s(v128.load(LANES), i16x8.splat(<i16>count)),
      );
    v128.store64_lane(target, i8x16.narrow_i16x8_u(pixels, pixels), 0);
  }
}

/**
 * `geometry` holds f64s in the luma window's pixels: the x and y of the cell's four corners in reading order, then the
 * box to draw from. The three windows lie `windowBytes` apart. `lanczosRows` is their height, or 0 for bilinear luma.
 */
export function warpPlanes(
  windows: usize,
  windowBytes: usize,
  planes: usize,
  chromaWidth: i32,
  chromaHeight: i32,
  left: i32,
  top: i32,
  width: i32,
  height: i32,
  geometry: usize,
  lanczosRows: i32,
): void {
  const northWest = v128.load(geometry, 0);
  const northEast = v128.load(geometry, 16);
  const westEdge = f64x2.sub(v128.load(geometry, 32), northWest);
  const eastEdge = f64x2.sub(v128.load(geometry, 48), northEast);
  const halfDown = f64x2.div(f64x2.add(westEdge, eastEdge), f64x2.splat(4 * <f64>height));
  for (let row = 0; row < height; row++) {
    const down = f64x2.splat((<f64>row + 0.5) / <f64>height);
    const west = f64x2.add(northWest, f64x2.mul(westEdge, down));
    const step = f64x2.div(
      f64x2.sub(f64x2.add(northEast, f64x2.mul(eastEdge, down)), west),
      f64x2.splat(<f64>width),
    );
    const stepX = f64x2.extract_lane(step, 0);
    const stepY = f64x2.extract_lane(step, 1);
    const x = f64x2.extract_lane(west, 0) + stepX / 2;
    const y = f64x2.extract_lane(west, 1) + stepY / 2;

    // The columns whose centres lie in the box. With no step down, dividing gives infinities, and rightly so.
    const toTop = (load<f64>(geometry, 72) - y) / stepY;
    const toBottom = (load<f64>(geometry, 88) - y) / stepY;
    const from = Math.ceil(max(max((load<f64>(geometry, 64) - x) / stepX, min(toTop, toBottom)), 0));
    const to = Math.ceil(min(min((load<f64>(geometry, 80) - x) / stepX, max(toTop, toBottom)), <f64>width));
    if (!(from < to)) continue;
    const luma = planes + (top + row) * 2 * chromaWidth + left + <i32>from;
    const lumaCount = <i32>(to - from);
    const lumaX = x + from * stepX;
    const lumaY = y + from * stepY;
    if (lanczosRows === 0) drawRun(windows, luma, lumaCount, lumaX - 0.5, lumaY - 0.5, stepX, stepY);
    else
      lanczosLuma(
        windows,
        lanczosRows,
        luma,
        lumaCount,
        toFixed(lumaX),
        toFixed(lumaY),
        toFixedStep(stepX),
        toFixedStep(stepY),
      );

    // A chroma sample is drawn along with the top-left one of its four pixels, from the point amid all four.
    if ((top + row) & 1) continue;
    const first = (left + <i32>from + 1) >> 1;
    const count = ((left + <i32>to + 1) >> 1) - first;
    const column = <f64>(2 * first - left) + 0.5;
    const chromaX = (x + column * stepX + f64x2.extract_lane(halfDown, 0)) / 2 - 0.5;
    const chromaY = (y + column * stepY + f64x2.extract_lane(halfDown, 1)) / 2 - 0.5;
    for (let plane = 1; plane <= 2; plane++) {
      const chroma = planes + ((3 + plane) * chromaHeight + ((top + row) >> 1)) * chromaWidth + first;
      drawRun(windows + <usize>plane * windowBytes, chroma, count, chromaX, chromaY, stepX, stepY);
    }
  }
}
