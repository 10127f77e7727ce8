import type { Paper } from '../../export/sheet/paper.js';
import type { Point } from '../../geo/box.js';
import type { MapQuery } from '../../render/map-query.js';
import type { Edges } from '../common-rules.js';

/** WebP's limit, and a canvas of a gigabyte. */
export const MAX_SIDE_PIXELS = 16_383;

export interface MapOptions {
  /** Bottom first. */
  readonly layers: readonly string[];
  readonly place?: string;
  readonly center?: Point;
  readonly bbox?: Edges;
  readonly size?: Point;
  /** Ground metres per pixel. */
  readonly resolution?: number;
  readonly styles?: readonly string[];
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
