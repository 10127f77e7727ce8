import { type TileAddress, tileKey } from '../geo/tile-grid.js';
import type { Piece } from '../raster/warp.js';
import { CorruptTileError } from '../tilestore/errors.js';
import type { Pyramid, PyramidTile } from '../tilestore/pyramid.js';
import type { ImageryReader } from '../tilestore/tile-store.js';
import { decodePieces, releasePieces, SLOT_BYTES } from './decoded-tile.js';
import { LinkedTiles } from './linked-tiles.js';
import { SieveMap } from './sieve-map.js';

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
  /** None until loaded, and none where there is no imagery. */
  pieces: readonly Piece[];
  /** Set while it loads. Whoever else wants the tile meanwhile waits for the same load. */
  loading: Promise<void> | undefined;
  /** One for the cache while it lists the entry, and one for each user. At zero the pixels are reused. */
  holders: number;
}

/** Decoded tiles, within a number of bytes. */
export class TileCache {
  private readonly entries = new SieveMap<Entry>();
  bytes = 0;
  readonly counts = { hits: 0, misses: 0 };

  constructor(
    private readonly store: Pick<ImageryReader, 'readTiles'>,
    private readonly capacityBytes: number,
    private readonly linked: LinkedTiles = new LinkedTiles(),
  ) {}

  /** Lends each tile's pieces, by its key, for the length of the call. The call also waits for `turn`. */
  async withTiles(
    tiles: readonly KeyedTile[],
    use: (piecesByKey: ReadonlyMap<string, readonly Piece[]>) => void,
    turn?: Promise<void>,
  ): Promise<void> {
    const missing: Entry[] = [];
    const held = tiles.map((tile) => this.hold(tile, missing));
    this.counts.misses += missing.length;
    this.counts.hits += held.length - missing.length;
    // Each linked file loads by itself, so that one which fails or stalls holds up no other map.
    const groups = new Map<string | undefined, Entry[]>();
    for (const entry of missing) {
      const linkText = entry.tile.pyramid.link?.text;
      if (!groups.get(linkText)?.push(entry)) groups.set(linkText, [entry]);
    }
    for (const [linkText, entries] of groups) {
      const loading = this.load(entries, linkText);
      for (const entry of entries) entry.loading = loading;
    }
    // All must settle first, or a load that is still running would write into pixels that we let go of.
    const outcomes = await Promise.allSettled(new Set(held.map((entry) => entry.loading)).add(turn));
    try {
      for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
      const piecesByKey = new Map<string, readonly Piece[]>();
      for (const { tile, pieces } of held) piecesByKey.set(tile.key, pieces);
      use(piecesByKey);
    } finally {
      for (const entry of held) this.letGo(entry);
      this.trimTo(this.capacityBytes);
    }
  }

  /** Hands back the memory of every tile that is not in use. */
  clear(): void {
    this.trimTo(0);
  }

  private hold(tile: KeyedTile, missing: Entry[]): Entry {
    let entry = this.entries.get(tile.key);
    if (!entry) {
      entry = { tile, pieces: [], loading: undefined, holders: 1 };
      this.entries.set(tile.key, entry);
      this.bytes += ENTRY_BYTES;
      missing.push(entry);
    }
    entry.holders++;
    return entry;
  }

  private keep(entry: Entry, pieces: readonly Piece[]): void {
    entry.pieces = pieces;
    this.bytes += pieces.length * SLOT_BYTES;
  }

  private async loadStored(entries: readonly Entry[]): Promise<void> {
    const stored = await this.store.readTiles(entries.map((entry) => entry.tile));
    for (const [index, entry] of entries.entries()) {
      const data = stored[index];
      try {
        if (data) this.keep(entry, await decodePieces(entry.tile, data));
      } catch (error) {
        throw new CorruptTileError(entry.tile, (error as Error).message);
      }
    }
  }

  private async loadLinked(entries: readonly Entry[], linkText: string): Promise<void> {
    const lists = await this.linked.read(
      entries[0].tile.pyramid,
      linkText,
      entries.map(({ tile }) => tile.address),
    );
    for (const [index, entry] of entries.entries()) this.keep(entry, lists[index]);
  }

  private async load(entries: readonly Entry[], linkText: string | undefined): Promise<void> {
    try {
      await (linkText ? this.loadLinked(entries, linkText) : this.loadStored(entries));
      for (const entry of entries) entry.loading = undefined;
    } catch (error) {
      for (const entry of entries) {
        this.entries.delete(entry.tile.key);
        this.letGo(entry);
      }
      throw error;
    }
  }

  private trimTo(bytes: number): void {
    while (this.bytes > bytes) {
      const entry = this.entries.evict(({ holders }) => holders === 1);
      if (!entry) return;
      this.letGo(entry);
    }
  }

  private letGo(entry: Entry): void {
    if (--entry.holders > 0) return;
    this.bytes -= ENTRY_BYTES + entry.pieces.length * SLOT_BYTES;
    releasePieces(entry.pieces);
  }
}
