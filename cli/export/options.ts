import type { Box } from '../../geo/box.js';

export interface ExportOptions {
  readonly layer: readonly string[];
  readonly output: string;
  readonly bbox?: Box;
  readonly zoom?: readonly [first: number, last: number];
  readonly time?: string;
  readonly style?: readonly string[];
  readonly format?: 'jpg' | 'png' | 'webp';
  readonly srs?: string;
  /** Ground metres per pixel. */
  readonly resolution?: number;
}
