// Between bitmaps and the filtered rows of PNG and TIFF, which deflate better than pixels do.
import { type Bitmap, BLOCKING_LIMIT_PIXELS } from './bitmap.js';
import { MAX_INPUT_BYTES } from './deflate.js';
import { copyPixels, isResident, kernel, reserveBytes } from './kernel.js';

/** PNG's numbers. TIFF's predictor is PNG's "sub", with no number before each row. */
export const FILTER = { none: 0, tiffPredictor: 1, up: 2, paeth: 4 } as const;

/** Room for a strip and the row above it, and for its rows once filtered. Untouched pages cost nothing. */
const workPixels = reserveBytes(2 * 4 * BLOCKING_LIMIT_PIXELS);
const workRows = reserveBytes(MAX_INPUT_BYTES);

/** Of a strip within the blocking limit, which may follow another. The result lasts until the next call. */
export function filterRows(strip: Bitmap, hasAlpha: boolean, filter: number, stripAbove?: Bitmap): Buffer {
  const { width, height } = strip;
  const channels = hasAlpha ? 4 : 3;
  const rowBytes = width * 4;
  if (stripAbove) stripAbove.data.copy(workPixels, 0, stripAbove.data.length - rowBytes);
  else kernel.fill(workPixels.byteOffset, 0, width, 1, 0);
  if (isResident(strip))
    copyPixels(
      strip,
      { left: 0, top: 0, width, height },
      { width, height, data: workPixels },
      { left: 0, top: 1 },
    );
  else strip.data.copy(workPixels, rowBytes);
  if (hasAlpha) kernel.unpremultiply(workPixels.byteOffset, width * (height + 1));
  return workRows.subarray(
    0,
    kernel.filterRows(workPixels.byteOffset + rowBytes, workRows.byteOffset, width, height, channels, filter),
  );
}

/** False if a row has a filter other than none and up. */
export function unfilterRowsInto({ width, height, data }: Bitmap, rows: Buffer, channels: number): boolean {
  const rowBytes = width * 4;
  rows.copy(workRows);
  kernel.fill(workPixels.byteOffset, 0, width, 1, 0);
  if (!kernel.unfilterRows(workRows.byteOffset, workPixels.byteOffset + rowBytes, width, height, channels))
    return false;
  workPixels.copy(data, 0, rowBytes, rowBytes + width * height * 4);
  return true;
}
