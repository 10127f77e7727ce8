// Undoes TIFF's predictors.
import { arrayTypeOf, bandsPerBlock, bytesPerRow, type SampleArray, type SampleGrid } from './sample-grid.js';
import { swapBytes } from './widen.js';

function accumulate(values: SampleArray, rowLength: number, step: number): void {
  for (let start = 0; start < values.length; start += rowLength) {
    for (let at = start + step; at < start + rowLength; at++) values[at] += values[at - step];
  }
}

/** TIFF 6.0 section 14: each sample is stored as its difference from the one to its left. */
function undoDifferences(grid: SampleGrid, rows: Uint8Array): void {
  const bands = bandsPerBlock(grid);
  const Words = arrayTypeOf({ kind: 'unsigned', bits: grid.bits });
  if (!grid.isLittleEndian) swapBytes(rows, grid.bits);
  if (grid.bits === 64) {
    const words = new BigUint64Array(rows.buffer, rows.byteOffset, rows.length / 8);
    const rowLength = grid.blockWidth * bands;
    for (let at = 0; at < words.length; at++) if (at % rowLength >= bands) words[at] += words[at - bands];
  } else {
    accumulate(
      new Words(rows.buffer, rows.byteOffset, rows.length / Words.BYTES_PER_ELEMENT),
      grid.blockWidth * bands,
      bands,
    );
  }
  if (!grid.isLittleEndian) swapBytes(rows, grid.bits);
}

/** TIFF Technical Note 3: a row holds all its samples' top bytes, then their next bytes, as differences. */
function undoFloatDifferences(grid: SampleGrid, rows: Uint8Array): void {
  const rowBytes = bytesPerRow(grid);
  const sampleBytes = grid.bits / 8;
  const samplesPerRow = rowBytes / sampleBytes;
  accumulate(rows, rowBytes, bandsPerBlock(grid));
  const planes = new Uint8Array(rowBytes);
  for (let start = 0; start < rows.length; start += rowBytes) {
    planes.set(rows.subarray(start, start + rowBytes));
    for (let plane = 0; plane < sampleBytes; plane++) {
      const first = start + (grid.isLittleEndian ? sampleBytes - 1 - plane : plane);
      for (let sample = 0; sample < samplesPerRow; sample++) {
        rows[first + sample * sampleBytes] = planes[plane * samplesPerRow + sample];
      }
    }
  }
}

/** In place, leaving the samples in the file's byte order. */
export function undoPredictor(grid: SampleGrid, rows: Uint8Array): void {
  if (grid.predictor === 2) undoDifferences(grid, rows);
  if (grid.predictor === 3) undoFloatDifferences(grid, rows);
}
