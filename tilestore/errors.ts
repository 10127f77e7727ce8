import { tileKey } from '../geo/tile-grid.js';
import type { Pyramid, PyramidTile } from './pyramid.js';

/** The store cannot answer now, but may later. */
export class StoreUnavailableError extends Error {}

export class ForeignReplicaError extends StoreUnavailableError {}

/** The store lacks a pyramid that was listed: it was removed, or a replica lags behind. */
export class StaleCatalogError extends Error {
  constructor({ label }: Pyramid) {
    super(`The store changed while it was being read (${label}). Try again.`);
  }
}

export class CorruptTileError extends Error {
  constructor({ pyramid, address }: PyramidTile, cause: string) {
    super(
      `The stored tile ${tileKey(address)} (scale/x/y) of ${pyramid.label}, ` +
        `is corrupt: ${cause}. Restore a backup, or import the layer again with --replace.`,
    );
  }
}
