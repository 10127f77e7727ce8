import { SieveCache } from '../../runtime/sieve-cache.js';
import type { Catalog } from '../../tilestore/catalog.js';

/** A generous charge for an entry's ETag and objects. */
const ENTRY_BYTES = 256;

/**
 * The ETag that a tile's URL has in a catalog, so that a popular tile is not parsed and hashed at every request.
 * Each revision of the store is another catalog, and so is each key's view of it. So an entry is never stale, and
 * never reaches a request that sees other layers.
 */
export class TileEtags {
  private readonly etags: SieveCache<string>;
  /** Entries name a catalog by a number, so that they do not keep an old one in memory. */
  private readonly numberByCatalog = new WeakMap<Catalog, number>();
  private catalogCount = 0;

  constructor(capacityBytes: number) {
    this.etags = new SieveCache(capacityBytes);
  }

  get(catalog: Catalog, url: string): string | undefined {
    return this.etags.get(this.keyOf(catalog, url));
  }

  keep(catalog: Catalog, url: string, etag: string): void {
    this.etags.keep(this.keyOf(catalog, url), etag, ENTRY_BYTES + url.length);
  }

  private keyOf(catalog: Catalog, url: string): string {
    let number = this.numberByCatalog.get(catalog);
    if (number === undefined) {
      number = this.catalogCount++;
      this.numberByCatalog.set(catalog, number);
    }
    return `${number} ${url}`;
  }
}
