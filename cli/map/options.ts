import type { Box, Point } from '../../geo/box.js';

/** WebP's limit, and a canvas of a gigabyte. */
export const MAX_SIDE_PIXELS = 16_383;

export interface MapOptions {
  readonly layer: readonly string[];
  readonly output: string;
  readonly place?: string;
  readonly center?: Point;
  readonly bbox?: Box;
  readonly size?: Point;
  /** Ground metres per pixel. */
  readonly resolution?: number;
  readonly style?: readonly string[];
  readonly time?: string;
  readonly srs?: string;
  readonly transparent?: boolean;
}
