import { type TileAddress, tileKey } from '../geo/tile-grid.js';
import type { Mosaic } from './catalog.js';

/** The store cannot answer now, but may later. */
export class StoreUnavailableError extends Error {}

export class ForeignReplicaError extends StoreUnavailableError {}

/** The store lacks a mosaic that the catalog listed: it was replaced, or a replica lags behind. */
export class StaleCatalogError extends Error {
  constructor(mosaic: Mosaic) {
    super(`Layer ${mosaic.layerName} changed while it was being read. Try again.`);
  }
}

export class CorruptTileError extends Error {
  constructor(mosaic: Mosaic, address: TileAddress, cause: string) {
    super(
      `The stored tile ${tileKey(address)} (scale/x/y) of layer ${mosaic.layerName}, scene ${mosaic.scene}, ` +
        `is corrupt: ${cause}. Restore a backup, or import the layer again with --replace.`,
    );
  }
}
