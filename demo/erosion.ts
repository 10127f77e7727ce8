// Cuts valleys into the generated terrain.
import { ease, fractal } from './noise.js';
import { ScalarGrid } from './scalar-grid.js';

const ROUNDS = 7;

/** Room for a cell's index below its height, in one number that sorts natively. */
const INDICES = 2 ** 20;

/** Cuts gullies into `hills`, which stand on `floor`: the more water a cell gathers, the faster it wears. */
export function erode(hills: ScalarGrid, floor: ScalarGrid): void {
  const { size, values } = hills;
  const neighbours = [-1, 1, -size, size, -size - 1, -size + 1, size - 1, size + 1];
  const softness = new ScalarGrid(
    hills.cellMetres,
    (x, y) => 0.2 + 0.7 * ease(-0.5, 0.5, fractal(x, y, 523, 2)),
  );
  const falls = new Float32Array(neighbours.length);
  for (let round = 0; round < ROUNDS; round++) {
    const heights = values.map((height, index) => height + floor.values[index]);
    const order = new Float64Array(heights)
      .map((height, index) => Math.round(height * 100) * INDICES + index)
      .sort();
    const water = new Float32Array(values.length).fill(1);
    for (let rank = order.length - 1; rank >= 0; rank--) {
      const index = (order[rank] - Math.floor(order[rank] / INDICES) * INDICES) | 0;
      if (index < size || index >= values.length - size || (index + 1) % size < 2) continue;
      let steepest = 0;
      let total = 1e-12;
      for (let way = 0; way < falls.length; way++) {
        const fall =
          Math.max(0, heights[index] - heights[index + neighbours[way]]) * (way < 4 ? 1 : Math.SQRT1_2);
        steepest = Math.max(steepest, fall);
        // Most of the water takes the steepest way, but not all, or gullies would follow the grid.
        falls[way] = fall * fall * fall * fall;
        total += falls[way];
      }
      for (let way = 0; way < falls.length; way++) {
        water[index + neighbours[way]] += (water[index] * falls[way]) / total;
      }
      const wear = steepest * softness.values[index] * Math.min(1, Math.sqrt(water[index]) / 12);
      values[index] -= Math.min(wear, values[index] / 6);
    }
  }
  // The rim has nowhere to drain to, so it follows the cells inside it.
  values.copyWithin(0, size, 2 * size);
  for (let start = 0; start < values.length; start += size) values[start] = values[start + 1];
}
