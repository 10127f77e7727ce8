import { levelPixelOf, TILE_PIXELS, type TileAddress, tileKey, tileSizeIn } from '../geo/tile-grid.js';
import { borrowBitmap, type PooledBitmap } from '../raster/kernel.js';
import { decodeTileInto } from '../raster/tile-codec.js';
import type { PositionedBitmap } from '../raster/warp.js';
import { CorruptTileError } from '../tilestore/errors.js';
import type { Pyramid, PyramidTile } from '../tilestore/pyramid.js';
import type { ImageryReader } from '../tilestore/tile-store.js';

const WHOLE_TILE = { width: TILE_PIXELS, height: TILE_PIXELS };
/** A tile that is cut takes as much, since one pool of one size cannot fragment. */
const TILE_BYTES = TILE_PIXELS * TILE_PIXELS * 4;
/** A generous charge for an entry's objects, so that remembering absent tiles is bounded too. */
const ENTRY_BYTES = 1024;

export interface KeyedTile extends PyramidTile {
  readonly key: string;
}

/** A source's revision never changes, so its tiles stay cached through other imports. */
export function keyedTile(pyramid: Pyramid, address: TileAddress): KeyedTile {
  return { pyramid, address, key: `${pyramid.id}@${pyramid.revision}/${tileKey(address)}` };
}

interface Entry {
  readonly tile: KeyedTile;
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
    private readonly store: Pick<ImageryReader, 'readTiles'>,
    private readonly capacityBytes: number,
  ) {}

  /** Lends the tiles that exist, by key, for the length of the call. */
  async withTiles(
    tiles: readonly KeyedTile[],
    use: (bitmaps: ReadonlyMap<string, PositionedBitmap>) => void,
  ): Promise<void> {
    const missing: Entry[] = [];
    const held = tiles.map((tile) => this.hold(tile, missing));
    this.counts.misses += missing.length;
    this.counts.hits += held.length - missing.length;
    if (missing.length > 0) {
      const loading = this.load(missing);
      for (const entry of missing) entry.loading = loading;
    }
    // All must settle first, or a load that is still running would write into pixels that we let go of.
    const outcomes = await Promise.allSettled(new Set(held.map((entry) => entry.loading)));
    try {
      for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
      use(new Map(held.flatMap(({ tile, positioned }) => (positioned ? [[tile.key, positioned]] : []))));
    } finally {
      for (const entry of held) this.letGo(entry);
      this.trim();
    }
  }

  /** Hands back the memory of every tile that is not in use. */
  clear(): void {
    for (const entry of this.entries.values()) if (entry.holders === 1) this.drop(entry);
  }

  private hold(tile: KeyedTile, missing: Entry[]): Entry {
    const { key } = tile;
    let entry = this.entries.get(key);
    if (entry) {
      this.entries.delete(key);
    } else {
      entry = { tile, holders: 1 };
      this.bytes += ENTRY_BYTES;
      missing.push(entry);
    }
    this.entries.set(key, entry);
    entry.holders++;
    return entry;
  }

  private async load(entries: readonly Entry[]): Promise<void> {
    try {
      const stored = await this.store.readTiles(entries.map((entry) => entry.tile));
      for (const [index, entry] of entries.entries()) {
        const data = stored[index];
        if (!data) continue;
        const { pyramid, address } = entry.tile;
        const [left, top] = levelPixelOf(address);
        const { width, height } = pyramid.imageSize ? tileSizeIn(pyramid.imageSize, address) : WHOLE_TILE;
        entry.positioned = { bitmap: borrowBitmap(width, height, TILE_PIXELS ** 2), left, top };
        this.bytes += TILE_BYTES;
        await decodeTileInto(entry.positioned.bitmap, data).catch((error: Error) => {
          throw new CorruptTileError(entry.tile, error.message);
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
    this.entries.delete(entry.tile.key);
    this.letGo(entry);
  }

  private letGo(entry: Entry): void {
    if (--entry.holders > 0) return;
    this.bytes -= ENTRY_BYTES + (entry.positioned ? TILE_BYTES : 0);
    entry.positioned?.bitmap.release();
  }
}
