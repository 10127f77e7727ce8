import { bicubic } from './bicubic';
import {
  allOpaque,
  bilinear,
  eastOf,
  evenBytes,
  inBothHalves,
  offsetsOf,
  orElse,
  pairsAt,
  westOf,
} from './bilinear';
import { BIAS, ONE, toFixed, toFixedStep } from './fixed-point';
import { lanczosRgba } from './lanczos';
import { drawUprightRun, setColumns } from './upright';
import { WINDOW_STRIDE } from './window';

const NEAREST: i32 = 0;
const BILINEAR: i32 = 1;
const BICUBIC: i32 = 2;
const LANCZOS: i32 = 3;

/** One row's Lanczos pixels, for a window that has holes. */
const SHARP_ROW = memory.data(<i32>WINDOW_STRIDE, 16);

// The cell being drawn.
let source: usize = 0;
let method: i32 = 0;
/** minX, minY, maxX and maxY. */
let clip = i32x4.splat(0);
let reach = i32x4.splat(0);

// The window as Lanczos reads it.
let filled: usize = 0;
let filledRows: i32 = 0;
let isTransposed = false;
let hasHoles = false;

/** Call it before a Lanczos `warp`. `holes` tells that a pixel within the clip is empty, or any tap translucent. */
export function setLanczosWindow(window: usize, rows: i32, transposed: bool, holes: bool): void {
  filled = window;
  filledRows = rows;
  isTransposed = transposed;
  hasHoles = holes;
}

function dividedBy255(products: v128): v128 {
  const biased = i16x8.add(products, i16x8.splat(128));
  return i16x8.shr_u(i16x8.add(biased, i16x8.shr_u(biased, 8)), 8);
}

function over(top: v128, bottom: v128): v128 {
  const showing = inBothHalves(i32x4.shr_u(v128.not(top), 24));
  const even = dividedBy255(i16x8.mul(evenBytes(bottom), showing));
  const odd = dividedBy255(i16x8.mul(i16x8.shr_u(bottom, 8), showing));
  return i8x16.add_sat_u(top, v128.or(even, i16x8.shl(odd, 8)));
}

function nearestCentres(positions: v128): v128 {
  return v128.and(i32x4.add(positions, i32x4.splat(ONE / 2 - BIAS)), i32x4.splat(-ONE));
}

/** Draws up to four pixels by every rule there is. Those of `sharp` that are not empty stand in for the bilinear ones. */
function drawAny(target: usize, count: i32, unclampedX: v128, unclampedY: v128, sharp: v128): void {
  let x = i32x4.min_s(
    i32x4.max_s(unclampedX, i32x4.shuffle(clip, clip, 0, 0, 0, 0)),
    i32x4.shuffle(clip, clip, 2, 2, 2, 2),
  );
  let y = i32x4.min_s(
    i32x4.max_s(unclampedY, i32x4.shuffle(clip, clip, 1, 1, 1, 1)),
    i32x4.shuffle(clip, clip, 3, 3, 3, 3),
  );
  const outside = i32x4.max_u(i32x4.abs(i32x4.sub(x, unclampedX)), i32x4.abs(i32x4.sub(y, unclampedY)));
  let wanted = v128.and(i32x4.le_u(outside, reach), i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count)));
  if (!v128.any_true(wanted)) return;
  const nearestX = nearestCentres(x);
  const nearestY = nearestCentres(y);
  if (method === NEAREST) {
    x = nearestX;
    y = nearestY;
  }

  const offsets = offsetsOf(x, y, i32x4.splat(<i32>WINDOW_STRIDE));
  const at0 = source + i32x4.extract_lane(offsets, 0);
  const at1 = source + i32x4.extract_lane(offsets, 1);
  const at2 = source + i32x4.extract_lane(offsets, 2);
  const at3 = source + i32x4.extract_lane(offsets, 3);
  let nw = westOf(pairsAt(at0, at1), pairsAt(at2, at3));
  let ne = eastOf(pairsAt(at0, at1), pairsAt(at2, at3));
  let sw = westOf(
    pairsAt(at0 + WINDOW_STRIDE, at1 + WINDOW_STRIDE),
    pairsAt(at2 + WINDOW_STRIDE, at3 + WINDOW_STRIDE),
  );
  let se = eastOf(
    pairsAt(at0 + WINDOW_STRIDE, at1 + WINDOW_STRIDE),
    pairsAt(at2 + WINDOW_STRIDE, at3 + WINDOW_STRIDE),
  );

  const isEast = i32x4.gt_s(nearestX, x);
  const closest = v128.bitselect(
    v128.bitselect(se, sw, isEast),
    v128.bitselect(ne, nw, isEast),
    i32x4.gt_s(nearestY, y),
  );
  wanted = v128.and(wanted, i32x4.ne(closest, i32x4.splat(0)));
  if (!v128.any_true(wanted)) return;
  // An empty pixel takes its row partner's value, and an empty row the other row's.
  nw = orElse(nw, ne);
  ne = orElse(ne, nw);
  sw = orElse(sw, se);
  se = orElse(se, sw);
  let pixels = v128.and(
    orElse(sharp, bilinear(orElse(nw, sw), orElse(ne, se), orElse(sw, nw), orElse(se, ne), x, y)),
    wanted,
  );

  if (method === BICUBIC) {
    pixels = i32x4(
      bicubic(
        at0,
        WINDOW_STRIDE,
        i32x4.extract_lane(x, 0),
        i32x4.extract_lane(y, 0),
        i32x4.extract_lane(pixels, 0),
      ),
      bicubic(
        at1,
        WINDOW_STRIDE,
        i32x4.extract_lane(x, 1),
        i32x4.extract_lane(y, 1),
        i32x4.extract_lane(pixels, 1),
      ),
      bicubic(
        at2,
        WINDOW_STRIDE,
        i32x4.extract_lane(x, 2),
        i32x4.extract_lane(y, 2),
        i32x4.extract_lane(pixels, 2),
      ),
      bicubic(
        at3,
        WINDOW_STRIDE,
        i32x4.extract_lane(x, 3),
        i32x4.extract_lane(y, 3),
        i32x4.extract_lane(pixels, 3),
      ),
    );
  }
  v128.store(target, allOpaque(pixels) ? pixels : over(pixels, v128.load(target)));
}

/** Bilinear and unclipped. Draws for as long as the pixels come out opaque, and returns how many that was. */
function drawSolidRun(target: usize, count: i32, x: v128, y: v128, stepX: v128, stepY: v128): i32 {
  const north = source;
  const south = source + WINDOW_STRIDE;
  const strides = i32x4.splat(<i32>WINDOW_STRIDE);
  let done = 0;
  for (; done + 4 <= count; done += 4) {
    const offsets = offsetsOf(x, y, strides);
    const at0 = <usize>i32x4.extract_lane(offsets, 0);
    const at1 = <usize>i32x4.extract_lane(offsets, 1);
    const at2 = <usize>i32x4.extract_lane(offsets, 2);
    const at3 = <usize>i32x4.extract_lane(offsets, 3);
    const north01 = pairsAt(north + at0, north + at1);
    const north23 = pairsAt(north + at2, north + at3);
    const south01 = pairsAt(south + at0, south + at1);
    const south23 = pairsAt(south + at2, south + at3);
    const pixels = inline.always(
      bilinear(
        westOf(north01, north23),
        eastOf(north01, north23),
        westOf(south01, south23),
        eastOf(south01, south23),
        x,
        y,
      ),
    );
    if (!allOpaque(pixels)) break;
    v128.store(target + <usize>done * 4, pixels);
    x = i32x4.add(x, stepX);
    y = i32x4.add(y, stepY);
  }
  return done;
}

/** How many pixels in a row, from this position on, lie between `low` and `high`. */
function runWithin(position: i32, step: i32, low: i32, high: i32): i32 {
  if (position < low || position > high) return 0;
  return step === 0 ? i32.MAX_VALUE : ((step > 0 ? high : low) - position) / step + 1;
}

function runAcross(x: i32, stepX: i32): i32 {
  return runWithin(x, stepX, i32x4.extract_lane(clip, 0), i32x4.extract_lane(clip, 2));
}

function runDown(y: i32, stepY: i32): i32 {
  return runWithin(y, stepY, i32x4.extract_lane(clip, 1), i32x4.extract_lane(clip, 3));
}

function drawRow(target: usize, width: i32, startX: i32, startY: i32, stepX: i32, stepY: i32): void {
  const lanesX = i32x4(0, stepX, 2 * stepX, 3 * stepX);
  const lanesY = i32x4(0, stepY, 2 * stepY, 3 * stepY);
  for (let column = 0; column < width; ) {
    const firstX = startX + column * stepX;
    const firstY = startY + column * stepY;
    const x = i32x4.add(i32x4.splat(firstX), lanesX);
    const y = i32x4.add(i32x4.splat(firstY), lanesY);
    const at = target + <usize>column * 4;
    let done = 0;
    if (method === BILINEAR) {
      const run = min(runAcross(firstX, stepX), runDown(firstY, stepY));
      done = drawSolidRun(at, min(run, width - column), x, y, i32x4.splat(4 * stepX), i32x4.splat(4 * stepY));
    }
    if (done === 0) drawAny(at, width - column, x, y, i32x4.splat(0));
    column += max(done, 4);
  }
}

/** How many pixels in a row, from this position on, come before the first that lies between `low` and `high`. */
function runBefore(position: i32, step: i32, low: i32, high: i32): i32 {
  if (position < low) return step > 0 ? (low - position - 1) / step + 1 : i32.MAX_VALUE;
  if (position > high) return step < 0 ? (position - high - 1) / -step + 1 : i32.MAX_VALUE;
  return 0;
}

/** The pixels all lie within the clip. */
function drawLanczosRun(target: usize, count: i32, startX: i32, startY: i32, stepX: i32, stepY: i32): void {
  const into = hasHoles ? SHARP_ROW : target;
  if (isTransposed) lanczosRgba(filled, filledRows, into, count, startY, startX, stepY, stepX);
  else lanczosRgba(filled, filledRows, into, count, startX, startY, stepX, stepY);
  if (!hasHoles) return;
  const lanesX = i32x4(0, stepX, 2 * stepX, 3 * stepX);
  const lanesY = i32x4(0, stepY, 2 * stepY, 3 * stepY);
  for (let column = 0; column < count; column += 4) {
    const x = i32x4.add(i32x4.splat(startX + column * stepX), lanesX);
    const y = i32x4.add(i32x4.splat(startY + column * stepY), lanesY);
    drawAny(target + <usize>column * 4, count - column, x, y, v128.load(SHARP_ROW + <usize>column * 4));
  }
}

/** The pixels outside the clip only repeat its edge, so `drawRow` does for them. */
function drawLanczosRow(target: usize, width: i32, startX: i32, startY: i32, stepX: i32, stepY: i32): void {
  const beforeX = runBefore(startX, stepX, i32x4.extract_lane(clip, 0), i32x4.extract_lane(clip, 2));
  const beforeY = runBefore(startY, stepY, i32x4.extract_lane(clip, 1), i32x4.extract_lane(clip, 3));
  const from = min(max(beforeX, beforeY), width);
  const x = startX + from * stepX;
  const y = startY + from * stepY;
  const count = min(min(runAcross(x, stepX), runDown(y, stepY)), width - from);
  drawRow(target, from, startX, startY, stepX, stepY);
  if (count > 0) drawLanczosRun(target + <usize>from * 4, count, x, y, stepX, stepY);
  const to = from + count;
  drawRow(target + <usize>to * 4, width - to, x + count * stepX, y + count * stepY, stepX, stepY);
}

/**
 * `geometry` holds f64s in source pixels: the x and y of the target's four corners in reading order,
 * then the clip box, which lies well within the source, then the reach.
 */
export function warp(
  sourceAddress: usize,
  target: usize,
  targetStride: usize,
  width: i32,
  height: i32,
  geometry: usize,
  methodNumber: i32,
): void {
  source = sourceAddress;
  method = methodNumber;
  clip = i32x4(
    toFixed(load<f64>(geometry, 64)),
    toFixed(load<f64>(geometry, 72)),
    toFixed(load<f64>(geometry, 80)) - 1,
    toFixed(load<f64>(geometry, 88)) - 1,
  );
  reach = i32x4.splat(<i32>(load<f64>(geometry, 96) * ONE));
  const northWest = v128.load(geometry, 0);
  const northEast = v128.load(geometry, 16);
  const westEdge = f64x2.sub(v128.load(geometry, 32), northWest);
  const eastEdge = f64x2.sub(v128.load(geometry, 48), northEast);
  const northEdge = f64x2.sub(northEast, northWest);
  const isUpright =
    method === BILINEAR &&
    f64x2.extract_lane(northEdge, 0) > 0 &&
    f64x2.extract_lane(northEdge, 1) === 0 &&
    f64x2.extract_lane(westEdge, 0) === 0 &&
    i64x2.all_true(f64x2.eq(westEdge, eastEdge));
  for (let row = 0; row < height; row++, target += targetStride) {
    const down = f64x2.splat((<f64>row + 0.5) / <f64>height);
    const west = f64x2.add(northWest, f64x2.mul(westEdge, down));
    const east = f64x2.add(northEast, f64x2.mul(eastEdge, down));
    const stepX = (f64x2.extract_lane(east, 0) - f64x2.extract_lane(west, 0)) / <f64>width;
    const stepY = (f64x2.extract_lane(east, 1) - f64x2.extract_lane(west, 1)) / <f64>width;
    const startX = toFixed(f64x2.extract_lane(west, 0) + stepX / 2);
    const startY = toFixed(f64x2.extract_lane(west, 1) + stepY / 2);
    const fixedStepX = toFixedStep(stepX);
    const fixedStepY = toFixedStep(stepY);
    if (method === LANCZOS) {
      drawLanczosRow(target, width, startX, startY, fixedStepX, fixedStepY);
      continue;
    }
    let done = 0;
    if (isUpright) {
      if (row === 0) setColumns(min(runAcross(startX, fixedStepX), width), startX, fixedStepX);
      if (runDown(startY, 0) > 0) done = drawUprightRun(source, WINDOW_STRIDE, target, startY);
    }
    drawRow(
      target + <usize>done * 4,
      width - done,
      startX + done * fixedStepX,
      startY,
      fixedStepX,
      fixedStepY,
    );
  }
}
