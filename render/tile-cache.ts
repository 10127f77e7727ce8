import { levelPixelOf, TILE_PIXELS, type TileAddress, tileKey } from '../geo/tile-grid.js';
import { borrowBitmap, type PooledBitmap } from '../raster/kernel.js';
import { decodeTileInto } from '../raster/tile-codec.js';
import type { PositionedBitmap } from '../raster/warp.js';
import type { Mosaic } from '../tilestore/catalog.js';
import { CorruptTileError } from '../tilestore/errors.js';
import type { TileReader } from '../tilestore/tile-store.js';

const TILE_BYTES = TILE_PIXELS * TILE_PIXELS * 4;
/** A generous charge for an entry's objects, so that remembering absent tiles is bounded too. */
const ENTRY_BYTES = 1024;

interface Entry {
  readonly key: string;
  readonly address: TileAddress;
  /** Undefined until loaded, and where there is no imagery. */
  positioned?: PositionedBitmap & { readonly bitmap: PooledBitmap };
  /** Set while it loads. Whoever else wants the tile meanwhile waits for the same load. */
  loading?: Promise<void>;
  /** One for the cache while it lists the entry, and one for each user. At zero the pixels are reused. */
  holders: number;
}

/** Decoded tiles, within a number of bytes, dropping the least recently used. */
export class TileCache {
  /** Oldest first. */
  private readonly entries = new Map<string, Entry>();
  bytes = 0;
  readonly counts = { hits: 0, misses: 0 };

  constructor(
    private readonly store: TileReader,
    private readonly capacityBytes: number,
  ) {}

  /** Lends the tiles that exist, by `tileKey`, for the length of the call. */
  async withTiles(
    mosaic: Mosaic,
    addresses: readonly TileAddress[],
    use: (bitmaps: ReadonlyMap<string, PositionedBitmap>) => void,
  ): Promise<void> {
    const missing: Entry[] = [];
    const held = addresses.map((address) => this.hold(mosaic, address, missing));
    this.counts.misses += missing.length;
    this.counts.hits += held.length - missing.length;
    if (missing.length > 0) {
      const loading = this.load(mosaic, missing);
      for (const entry of missing) entry.loading = loading;
    }
    // All must settle first, or a load that is still running would write into pixels that we let go of.
    const outcomes = await Promise.allSettled(new Set(held.map((entry) => entry.loading)));
    try {
      for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
      use(
        new Map(
          held.flatMap(({ address, positioned }) => (positioned ? [[tileKey(address), positioned]] : [])),
        ),
      );
    } finally {
      for (const entry of held) this.letGo(entry);
      this.trim();
    }
  }

  private hold(mosaic: Mosaic, address: TileAddress, missing: Entry[]): Entry {
    const key = `${mosaic.id}@${mosaic.revision}/${tileKey(address)}`;
    let entry = this.entries.get(key);
    if (entry) {
      this.entries.delete(key);
    } else {
      entry = { key, address, holders: 1 };
      this.bytes += ENTRY_BYTES;
      missing.push(entry);
    }
    this.entries.set(key, entry);
    entry.holders++;
    return entry;
  }

  private async load(mosaic: Mosaic, entries: readonly Entry[]): Promise<void> {
    try {
      const stored = await this.store.readTiles(
        mosaic,
        entries.map((entry) => entry.address),
      );
      for (const [index, entry] of entries.entries()) {
        const data = stored[index];
        if (!data) continue;
        const [left, top] = levelPixelOf(entry.address);
        entry.positioned = { bitmap: borrowBitmap(TILE_PIXELS, TILE_PIXELS), left, top };
        this.bytes += TILE_BYTES;
        await decodeTileInto(entry.positioned.bitmap, data).catch((error: Error) => {
          throw new CorruptTileError(mosaic, entry.address, error.message);
        });
      }
      for (const entry of entries) entry.loading = undefined;
    } catch (error) {
      for (const entry of entries) this.drop(entry);
      throw error;
    }
  }

  private trim(): void {
    if (this.bytes <= this.capacityBytes) return;
    for (const entry of this.entries.values()) {
      if (entry.holders === 1) this.drop(entry);
      if (this.bytes <= this.capacityBytes) return;
    }
  }

  private drop(entry: Entry): void {
    this.entries.delete(entry.key);
    this.letGo(entry);
  }

  private letGo(entry: Entry): void {
    if (--entry.holders > 0) return;
    this.bytes -= ENTRY_BYTES + (entry.positioned ? TILE_BYTES : 0);
    entry.positioned?.bitmap.release();
  }
}
