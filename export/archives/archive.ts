// What every kind of exported file has in common.
import type { Box } from '../../geo/box.js';
import type { ExportLevel } from '../level.js';
import type { TileEncoding } from '../tile-encodings.js';
import type { TileOrder } from '../tile-order.js';
import type { DrawnTile } from '../tile-threads.js';

/** "photo" is JPEG, with transparent edges if the kind of file allows. */
export type TileFormat = 'photo' | 'jpg' | 'png' | 'webp';

export interface ArchiveContents {
  readonly layerName: string;
  readonly title: string;
  readonly abstract: string;
  readonly attribution: string;
  /** From coarse to fine. */
  readonly levels: readonly ExportLevel[];
  /** Around the imagery, in the levels' system. */
  readonly box: Box;
  /** Where a web map should open, if that is less than the box. */
  readonly narrowBox?: Box;
  readonly encoding: TileEncoding;
  /** No more than so many will come. */
  readonly mostTiles: number;
}

export interface ArchiveWriter {
  /** Level by level, and in the kind's order. */
  add(tile: DrawnTile): void;
  finish(): void;
  /** Also after a failure. */
  close(): Promise<void>;
}

export interface ArchiveKind {
  readonly extensions: readonly string[];
  readonly encodings: Readonly<Record<TileFormat, TileEncoding>>;
  readonly order: TileOrder;
  /** What it takes besides its tiles, where that is worth counting. */
  indexBytes?(levels: readonly ExportLevel[]): number;
  create(path: string, contents: ArchiveContents): ArchiveWriter;
}
