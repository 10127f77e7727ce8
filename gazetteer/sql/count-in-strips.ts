import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Box } from '../../geo/box.js';

/** Some milliseconds of work. */
export const PLACES_PER_STRIP = 10_000;
/** More than the index's rounding moves a longitude. A strip this narrow is counted whatever it holds. */
const NARROWEST_DEGREES = 1e-4;

/**
 * Counts from west to east and lets other requests run between the strips, whose width follows how thickly
 * the places lie. `countStrip` includes `west` and leaves out `east`, and may stop at `limit`.
 */
export async function countInStrips(
  { minX, maxX }: Box,
  countStrip: (west: number, east: number, limit: number) => Promise<number>,
): Promise<number> {
  let total = 0;
  let west = minX - NARROWEST_DEGREES;
  let width = maxX + NARROWEST_DEGREES - west;
  while (west <= maxX) {
    const east = west + width;
    const limit = width > NARROWEST_DEGREES ? PLACES_PER_STRIP : Number.MAX_SAFE_INTEGER;
    const count = await countStrip(west, east, limit);
    if (count < limit) {
      total += count;
      west = east;
      if (count < PLACES_PER_STRIP / 3) width *= 2;
    } else {
      width /= 4;
    }
    if (west <= maxX) await nextTurn();
  }
  return total;
}
