// PNG's filters None and Up, between RGBA pixels and rows of 3 or 4 channels that each start with the filter's number.
// The row above the first must lie just before it. Both loops run up to three pixels past the last row.

const FILTER_NONE: u8 = 0;
const FILTER_UP: u8 = 2;

/** All ones if the row above counts. */
function maskOf(filter: u8): v128 {
  return i32x4.splat(filter === FILTER_UP ? -1 : 0);
}

export function filterRows(
  pixels: usize,
  rows: usize,
  width: usize,
  height: i32,
  channels: usize,
  filter: u8,
): void {
  const mask = maskOf(filter);
  for (let row = 0; row < height; row++, pixels += width * 4, rows += 1 + width * channels) {
    store<u8>(rows, filter);
    for (let column: usize = 0; column < width; column += 4) {
      const at = pixels + column * 4;
      const rgba = i8x16.sub(v128.load(at), v128.and(v128.load(at - width * 4), mask));
      const rgb = i8x16.shuffle(rgba, rgba, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0);
      v128.store(rows + 1 + column * channels, channels === 4 ? rgba : rgb);
    }
  }
}

/** False if a row has another filter. */
export function unfilterRows(rows: usize, pixels: usize, width: usize, height: i32, channels: usize): bool {
  const alpha = i32x4.splat(channels === 4 ? 0 : 0xff000000);
  for (let row = 0; row < height; row++, pixels += width * 4, rows += 1 + width * channels) {
    const filter = load<u8>(rows);
    if (filter !== FILTER_UP && filter !== FILTER_NONE) return false;
    const mask = maskOf(filter);
    for (let column: usize = 0; column < width; column += 4) {
      const at = pixels + column * 4;
      const stored = v128.load(rows + 1 + column * channels);
      const spread = i8x16.shuffle(stored, stored, 0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0);
      v128.store(
        at,
        v128.or(
          i8x16.add(channels === 4 ? stored : spread, v128.and(v128.load(at - width * 4), mask)),
          alpha,
        ),
      );
    }
  }
  return true;
}
