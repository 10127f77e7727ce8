import { tileKey } from '../geo/tile-grid.js';
import { type ErrorKind, TerrawmsError } from '../runtime/errors.js';
import type { Pyramid, PyramidTile } from './pyramid.js';

/** The store cannot answer now, but may later. */
export class StoreUnavailableError extends TerrawmsError {
  constructor(message: string, options?: ErrorOptions) {
    super('store-unavailable', message, options);
  }
}

export const FILE_DAMAGE_ADVICE =
  'The damage is in the database itself, so it cannot be repaired in place. Copy an undamaged store, such as a backup, ' +
  'into a new file or database with "terrawms copy --store BACKUP --to NEW", and use that one from now on.';

/** The database's own pages or indexes are damaged. A server passes over such a host, as over one that is down. */
export class DamagedFileError extends StoreUnavailableError {
  override readonly kind: ErrorKind = 'store-damaged';

  constructor(
    readonly storeName: string,
    readonly finding: string,
  ) {
    super(`The store ${storeName} is damaged: ${finding}. ${FILE_DAMAGE_ADVICE}`);
  }
}

export class ForeignReplicaError extends StoreUnavailableError {}

/** The store lacks a pyramid that was listed: it was removed, or a replica lags behind. */
export class StaleCatalogError extends TerrawmsError {
  constructor({ label }: Pyramid) {
    super('conflict', `The store changed while it was being read (${label}). Try again.`);
  }
}

export class CorruptTileError extends TerrawmsError {
  constructor({ pyramid, address }: PyramidTile, cause: string) {
    super(
      'store-damaged',
      `The stored tile ${tileKey(address)} (scale/x/y) of ${pyramid.label}, ` +
        `is corrupt: ${cause}. "terrawms check" lists all damage, and says how to repair it.`,
    );
  }
}
