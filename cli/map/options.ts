import type { Paper } from '../../export/sheet/paper.js';
import type { Box, Point } from '../../geo/box.js';
import type { MapQuery } from '../../render/map-query.js';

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
  readonly scale?: number;
  readonly paper?: Paper;
  readonly landscape?: boolean;
}

export interface DrawnMap {
  readonly data: Buffer;
  readonly query: MapQuery;
  readonly description: string;
  readonly notes: readonly string[];
}
