import type { Catalog } from './catalog.js';
import { StaleCatalogError } from './errors.js';
import type { TileStore } from './tile-store.js';

/** A change shows within this time. */
const CHECK_INTERVAL_MS = 500;
const ATTEMPTS = 3;

/** A store's catalog, kept in memory and never more than a moment old. An idle server does not poll. */
export class LiveCatalog {
  private catalog: Catalog | undefined;
  private checkedAt = -Infinity;
  private checking: Promise<Catalog> | undefined;

  constructor(private readonly store: Pick<TileStore, 'readRevision' | 'readCatalog'>) {}

  /** Runs `work`, and runs it again on a fresh catalog if a layer was replaced under it. */
  async use<Result>(work: (catalog: Catalog) => Result | Promise<Result>): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await work(await this.current());
      } catch (error) {
        if (!(error instanceof StaleCatalogError) || attempt === ATTEMPTS) throw error;
        this.checkedAt = -Infinity;
      }
    }
  }

  private current(): Catalog | Promise<Catalog> {
    if (this.catalog && performance.now() - this.checkedAt < CHECK_INTERVAL_MS) return this.catalog;
    this.checking ??= this.check().finally(() => {
      this.checking = undefined;
    });
    return this.checking;
  }

  private async check(): Promise<Catalog> {
    if (!this.catalog || (await this.store.readRevision()) !== this.catalog.revision) {
      this.catalog = await this.store.readCatalog();
    }
    this.checkedAt = performance.now();
    return this.catalog;
  }
}
