// Gets a window ready for a wide filter. A window is a small buffer of source pixels, which stays in the processor's cache.
import { allOpaque, orElse } from './bilinear';

/** In bytes. It is a constant, so that the rows around a pixel cost no arithmetic. */
export const WINDOW_STRIDE: usize = 1728;
/** The warp reads no further than this from a pixel that has data. */
const FILL_PIXELS: i32 = 4;

export function isOpaqueRect(first: usize, width: i32, height: i32): bool {
  const rowBytes = <usize>width * 4;
  for (let row = 0; row < height; row++, first += WINDOW_STRIDE) {
    let common = i32x4.splat(-1);
    let at: usize = 0;
    for (; at + 16 <= rowBytes; at += 16) common = v128.and(common, v128.load(first + at));
    for (; at < rowBytes; at += 4) common = v128.and(common, v128.load32_splat(first + at));
    if (!allOpaque(common)) return false;
  }
  return true;
}

function fillFromColumns(source: usize, target: usize, width: i32, row: i32, height: i32): void {
  for (let at: usize = 0, end = <usize>width * 4; at < end; at += 16) {
    let pixels = v128.load(source + at);
    for (let distance = 1; distance <= FILL_PIXELS && !i32x4.all_true(pixels); distance++) {
      const offset = <usize>distance * WINDOW_STRIDE;
      if (row >= distance) pixels = orElse(pixels, v128.load(source + at - offset));
      if (row + distance < height) pixels = orElse(pixels, v128.load(source + at + offset));
    }
    v128.store(target + at, pixels);
  }
}

function fillGap(row: usize, from: i32, to: i32, width: i32): void {
  const middle = from === 0 ? from : to === width ? to : (from + to) >> 1;
  for (let column = from; column < min(middle, from + FILL_PIXELS); column++)
    store<u32>(row + column * 4, load<u32>(row + from * 4 - 4));
  if (to === width) return;
  for (let column = max(middle, to - FILL_PIXELS); column < to; column++)
    store<u32>(row + column * 4, load<u32>(row + to * 4));
}

function fillAlongRow(row: usize, width: i32): void {
  for (let column = 0; column < width; ) {
    while (column + 4 <= width && i32x4.all_true(v128.load(row + column * 4))) column += 4;
    while (column < width && load<u32>(row + column * 4) !== 0) column++;
    const from = column;
    while (column + 4 <= width && !v128.any_true(v128.load(row + column * 4))) column += 4;
    while (column < width && load<u32>(row + column * 4) === 0) column++;
    if (from < column) fillGap(row, from, column, width);
  }
}

/** Copies a window, and carries its data a little way into the empty pixels. So a filter finds no edge to ring at or to darken. */
export function fillEmpty(source: usize, target: usize, width: i32, height: i32): void {
  for (let row = 0; row < height; row++, source += WINDOW_STRIDE, target += WINDOW_STRIDE) {
    fillFromColumns(source, target, width, row, height);
    fillAlongRow(target, width);
  }
}

export function transpose(source: usize, target: usize, width: usize, height: usize): void {
  for (let row: usize = 0; row < height; row++) {
    for (let column: usize = 0; column < width; column++)
      store<u32>(
        target + column * WINDOW_STRIDE + row * 4,
        load<u32>(source + row * WINDOW_STRIDE + column * 4),
      );
  }
}
