import { type TileAddress, tileKey } from '../geo/tile-grid.js';
import type { Piece } from '../raster/window.js';
import { SieveCache } from '../runtime/sieve-cache.js';
import { untilAborted } from '../runtime/until-aborted.js';
import type { Pyramid, PyramidTile } from '../tilestore/pyramid.js';
import { releasePieces, SLOT_BYTES } from './decoded-tile.js';
import type { TileSourceOf } from './tile-source.js';

/** A generous charge for an entry's objects, so that remembering absent tiles is bounded too. */
const ENTRY_BYTES = 1024;
/** Made once, since the stack of a new error would cost every map its time. */
const RELEASED = new Error('The tiles are no longer wanted.');

export interface KeyedTile extends PyramidTile {
  readonly key: string;
}

/** The key holds the revision, so nothing is ever invalidated. A source's never changes, so its tiles outlast other imports. */
export function keyedTile(pyramid: Pyramid, address: TileAddress): KeyedTile {
  return { pyramid, address, key: `${pyramid.id}@${pyramid.revision}/${tileKey(address)}` };
}

export type PiecesByKey = ReadonlyMap<string, readonly Piece[]>;

/** Tiles that stay in memory until `release`. They begin to load at once. */
export interface TileLease {
  /** Waits until all of them are there, or until the signal aborts. */
  pieces(signal?: AbortSignal): Promise<PiecesByKey>;
  /** Call it once. It stops the reads that the lease has begun. */
  release(): void;
}

interface Entry {
  readonly tile: KeyedTile;
  /** Undefined until loaded. Empty where there is no imagery. */
  pieces: readonly Piece[] | undefined;
  /** Set while it loads. It never rejects. */
  loading: Promise<unknown> | undefined;
  /** The leases that have it. Only at zero may its pixels be reused. */
  users: number;
}

/** Decoded tiles, within a number of bytes. */
export class TileCache {
  private readonly entries: SieveCache<Entry>;
  readonly counts = { hits: 0, misses: 0 };

  constructor(
    readonly sourceOf: TileSourceOf,
    capacityBytes: number,
  ) {
    this.entries = new SieveCache<Entry>(capacityBytes, {
      mayGo: ({ users }) => users === 0,
      onEvicted: ({ pieces = [] }) => releasePieces(pieces),
    });
  }

  get bytes(): number {
    return this.entries.bytes;
  }

  lease(tiles: readonly KeyedTile[]): TileLease {
    const entries = tiles.map((tile) => this.hold(tile));
    const missing = entries.filter(({ pieces }) => !pieces);
    const unclaimed = missing.filter(({ loading }) => !loading);
    this.counts.misses += unclaimed.length;
    this.counts.hits += entries.length - unclaimed.length;
    const reads = missing.length > 0 ? new AbortController() : undefined;
    const loading = reads && this.loadAll(missing, unclaimed, reads.signal);
    // A failure comes out of `pieces`, which a map that has stopped never calls.
    loading?.catch(() => undefined);
    return {
      pieces: async (signal) => {
        if (loading) await this.waitFor(loading, missing, signal);
        return new Map(entries.map(({ tile, pieces = [] }) => [tile.key, pieces]));
      },
      release: () => {
        reads?.abort(RELEASED);
        for (const entry of entries) this.letGo(entry);
        this.entries.trimTo(this.entries.capacityBytes);
      },
    };
  }

  /** Hands back the memory of every tile that is not in use. */
  clear(): void {
    this.entries.trimTo(0);
  }

  private hold(tile: KeyedTile): Entry {
    let entry = this.entries.get(tile.key);
    if (!entry) {
      entry = { tile, pieces: undefined, loading: undefined, users: 0 };
      this.entries.add(tile.key, entry, ENTRY_BYTES);
    }
    entry.users++;
    return entry;
  }

  private letGo(entry: Entry): void {
    entry.users--;
    if (entry.users > 0 || entry.pieces) return;
    this.entries.delete(entry.tile.key);
  }

  private async loadAll(
    missing: readonly Entry[],
    unclaimed: readonly Entry[],
    signal: AbortSignal,
  ): Promise<void> {
    const othersLoads = new Set(missing.map(({ loading }) => loading));
    await Promise.all([...this.startLoads(unclaimed, signal), ...othersLoads]);
    // Another map's load may have been stopped, or have failed over a tile that this one does not need.
    const left = missing.filter(({ pieces }) => !pieces);
    if (!signal.aborted) await Promise.all(this.startLoads(left, signal));
  }

  private startLoads(entries: readonly Entry[], signal: AbortSignal): Promise<void>[] {
    const loads: Promise<void>[] = [];
    for (const group of this.groupsOf(entries)) {
      const load = this.load(group, signal).finally(() => {
        for (const entry of group) if (entry.loading === ended) entry.loading = undefined;
      });
      const ended: Promise<unknown> = load.catch(() => undefined);
      for (const entry of group) entry.loading = ended;
      loads.push(load);
    }
    return loads;
  }

  private groupsOf(entries: readonly Entry[]): Iterable<Entry[]> {
    const groups = new Map<string, Entry[]>();
    for (const entry of entries) {
      const { key } = this.sourceOf(entry.tile.pyramid);
      const group = groups.get(key) ?? [];
      group.push(entry);
      groups.set(key, group);
    }
    return groups.values();
  }

  private async load(group: readonly Entry[], signal: AbortSignal): Promise<void> {
    const tiles = group.map(({ tile }) => tile);
    const lists = await this.sourceOf(tiles[0].pyramid).read(tiles, signal);
    for (const [index, entry] of group.entries()) this.keep(entry, lists[index]);
  }

  /** If the signal aborts first, the error may tell which source had not answered. */
  private async waitFor(
    loading: Promise<void>,
    entries: readonly Entry[],
    signal?: AbortSignal,
  ): Promise<void> {
    try {
      await untilAborted(loading, signal);
    } catch (error) {
      if (!signal?.aborted) throw error;
      const awaited = entries.filter(({ pieces }) => !pieces).map(({ tile }) => this.sourceOf(tile.pyramid));
      throw awaited.find(({ unfinishedError }) => unfinishedError)?.unfinishedError?.() ?? error;
    }
  }

  /** The pieces are not needed if every map has let go of the tile, or if another load was faster. */
  private keep(entry: Entry, pieces: readonly Piece[]): void {
    if (entry.users === 0 || entry.pieces) {
      releasePieces(pieces);
      return;
    }
    entry.pieces = pieces;
    this.entries.addBytes(entry.tile.key, pieces.length * SLOT_BYTES);
  }
}
