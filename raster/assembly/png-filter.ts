// PNG's Up filter, between RGBA pixels and rows of 3 or 4 channels that each start with the filter's number.
// The row above the first must lie just before it. Both loops run up to three pixels past the last row.

const FILTER_UP: u8 = 2;

export function filterRows(pixels: usize, rows: usize, width: usize, height: i32, channels: usize): void {
  for (let row = 0; row < height; row++, pixels += width * 4, rows += 1 + width * channels) {
    store<u8>(rows, FILTER_UP);
    for (let column: usize = 0; column < width; column += 4) {
      const at = pixels + column * 4;
      const rgba = i8x16.sub(v128.load(at), v128.load(at - width * 4));
      const rgb = i8x16.shuffle(rgba, rgba, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0);
      v128.store(rows + 1 + column * channels, channels === 4 ? rgba : rgb);
    }
  }
}

/** False if a row has another filter. */
export function unfilterRows(rows: usize, pixels: usize, width: usize, height: i32, channels: usize): bool {
  const alpha = i32x4.splat(channels === 4 ? 0 : 0xff000000);
  for (let row = 0; row < height; row++, pixels += width * 4, rows += 1 + width * channels) {
    if (load<u8>(rows) !== FILTER_UP) return false;
    for (let column: usize = 0; column < width; column += 4) {
      const at = pixels + column * 4;
      const stored = v128.load(rows + 1 + column * channels);
      const spread = i8x16.shuffle(stored, stored, 0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0);
      v128.store(at, v128.or(i8x16.add(channels === 4 ? stored : spread, v128.load(at - width * 4)), alpha));
    }
  }
  return true;
}
