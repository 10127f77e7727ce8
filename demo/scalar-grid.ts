import { SIDE_METRES } from './landmarks.js';
import { mix } from './noise.js';

/** A quantity over the sample's ground, held at the corners of square cells. */
export class ScalarGrid {
  readonly size: number;
  readonly values: Float32Array;

  /** `valueAt` also gets the index into `values`, which fields with the same cell share. */
  constructor(
    readonly cellMetres: number,
    valueAt?: (x: number, y: number, index: number) => number,
  ) {
    this.size = Math.ceil(SIDE_METRES / cellMetres) + 2;
    this.values = new Float32Array(this.size ** 2);
    if (!valueAt) return;
    for (let row = 0, index = 0; row < this.size; row++) {
      for (let column = 0; column < this.size; column++, index++) {
        this.values[index] = valueAt(column * cellMetres, row * cellMetres, index);
      }
    }
  }

  /** Bilinear. Beyond the ground's edge, the value at the edge. */
  at(x: number, y: number): number {
    const { size, values, cellMetres } = this;
    const u = Math.max(0, Math.min(size - 1.001, x / cellMetres));
    const v = Math.max(0, Math.min(size - 1.001, y / cellMetres));
    const index = (v | 0) * size + (u | 0);
    const across = u - (u | 0);
    const above = mix(values[index], values[index + 1], across);
    return mix(above, mix(values[index + size], values[index + size + 1], across), v - (v | 0));
  }

  /** What `at` gives for the pixel centres of one row of a picture, but faster. */
  readRow(y: number, row: Float32Array): void {
    const { size, values, cellMetres } = this;
    const pixelsPerCell = (cellMetres * row.length) / SIDE_METRES;
    const start = Math.floor(y / cellMetres) * size;
    const down = (y / cellMetres) % 1;
    let left = mix(values[start], values[start + size], down);
    for (let index = start + 1, column = 0; column < row.length; index++) {
      const right = mix(values[index], values[index + size], down);
      const step = (right - left) / pixelsPerCell;
      for (let pixel = 0; pixel < pixelsPerCell; pixel++) row[column++] = left + step * (pixel + 0.5);
      left = right;
    }
  }

  /** Each value becomes the mean of the three by three round it. The rim keeps its values. */
  blurred(): ScalarGrid {
    const { size, values } = this;
    const result = new ScalarGrid(this.cellMetres);
    result.values.set(values);
    const sumDown = (index: number): number => values[index - size] + values[index] + values[index + size];
    for (let row = 1; row < size - 1; row++) {
      for (let index = row * size + 1; index < (row + 1) * size - 1; index++) {
        result.values[index] = (sumDown(index - 1) + sumDown(index) + sumDown(index + 1)) / 9;
      }
    }
    return result;
  }
}
