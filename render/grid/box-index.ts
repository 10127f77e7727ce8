// Finds quickly whether a box overlaps any of many others.
import type { Box } from '../../geo/box.js';

const BUCKET_PIXELS = 128;
/** More buckets than a row of the widest picture has. */
const ROW_STRIDE = 4096;

/** Finds boxes by place, so that the work on a poster with thousands of labels does not grow as their square. */
export class BoxIndex {
  private readonly buckets = new Map<number, Box[]>();

  add(box: Box): void {
    for (const key of keysOf(box)) {
      const bucket = this.buckets.get(key);
      if (bucket) bucket.push(box);
      else this.buckets.set(key, [box]);
    }
  }

  /** The boxes that overlap `area`, some of them more than once. */
  overlapping(area: Box): Box[] {
    const found: Box[] = [];
    for (const key of keysOf(area)) {
      const bucket = this.buckets.get(key);
      if (!bucket) continue;
      for (const box of bucket) {
        if (box.minX < area.maxX && area.minX < box.maxX && box.minY < area.maxY && area.minY < box.maxY)
          found.push(box);
      }
    }
    return found;
  }
}

function keysOf({ minX, minY, maxX, maxY }: Box): number[] {
  const keys: number[] = [];
  for (let row = Math.floor(minY / BUCKET_PIXELS); row * BUCKET_PIXELS <= maxY; row++) {
    for (let column = Math.floor(minX / BUCKET_PIXELS); column * BUCKET_PIXELS <= maxX; column++) {
      keys.push(row * ROW_STRIDE + column);
    }
  }
  return keys;
}
