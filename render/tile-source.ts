import type { Piece } from '../raster/window.js';
import type { Pyramid, PyramidTile } from '../tilestore/pyramid.js';

/** Where a pyramid's tiles come from. */
export interface TileSource {
  /** Tiles with one key are read together, and apart from all others. So a source that fails or stalls holds up no other. */
  readonly key: string;
  /** How many batches of a map are worth reading at one time. */
  readonly batchesAtOnce: number;
  /** The pieces of each tile, in one round trip. The caller releases them. */
  read(tiles: readonly PyramidTile[], signal: AbortSignal): Promise<Piece[][]>;
  /** Set if a map that is stopped while it waits for this source should say so. */
  unfinishedError?(): Error;
}

export type TileSourceOf = (pyramid: Pyramid) => TileSource;
