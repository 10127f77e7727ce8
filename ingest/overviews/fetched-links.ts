// The parts of linked files that overviews are drawn from. They are fetched while no lock is held.

import { closeSync, writeFileSync } from 'node:fs';
import type { TileAddress } from '../../geo/tile-grid.js';
import type { Piece } from '../../raster/window.js';
import { releasePieces } from '../../render/decoded-tile.js';
import { LinkedFileError, LinkedTiles } from '../../render/linked-tiles.js';
import { TerrawmsError } from '../../runtime/errors.js';
import { readBytes } from '../../sources/file-bytes.js';
import { FetchedBytes, IN_MEMORY, type LinkBytes, type Shelf } from '../../sources/link/fetched-bytes.js';
import type { Link } from '../../sources/link/link.js';
import type { Patience } from '../../sources/remote/patience.js';
import { openTemporaryFile } from '../../sources/temporary-file.js';
import type { Pyramid } from '../../tilestore/pyramid.js';

/** The coarse levels of about a hundred files. */
const MEMORY_BYTES = 64 * 2 ** 20;
const READS_AT_ONCE = 8;

interface MissedRead {
  readonly pyramid: Pyramid;
  readonly linkText: string;
  readonly addresses: readonly TileAddress[];
}

class NotFetchedError extends Error {}

function withoutFetching(fetched: FetchedBytes): LinkBytes {
  return {
    size: fetched.size,
    read: (range) => fetched.read(range),
    async fetch(ranges): Promise<void> {
      if (!ranges.every((range) => fetched.has(range))) throw new NotFetchedError();
    },
  };
}

/** Never waits for a host. A tile that is not fetched yet comes back empty, and is noted. */
export class FetchedTilesOnly extends LinkedTiles {
  readonly missed: MissedRead[] = [];

  constructor(
    bytesOf: (link: Link, linkText: string) => FetchedBytes,
    private readonly causeByBrokenLink: ReadonlyMap<string, Error>,
  ) {
    super((link, linkText) => withoutFetching(bytesOf(link, linkText)));
  }

  override async read(
    pyramid: Pyramid,
    linkText: string,
    addresses: readonly TileAddress[],
  ): Promise<Piece[][]> {
    const cause = this.causeByBrokenLink.get(linkText);
    if (cause) throw new LinkedFileError(pyramid, cause);
    try {
      return await super.read(pyramid, linkText, addresses);
    } catch (error) {
      if (!((error as Error).cause instanceof NotFetchedError)) throw error;
      this.missed.push({ pyramid, linkText, addresses });
      return addresses.map(() => []);
    }
  }
}

/** For one command, which draws from each file's neighbours again and again. Links are known by their texts. */
export class FetchedLinks {
  private readonly bytesByLink = new Map<string, FetchedBytes>();
  private readonly causeByBrokenLink = new Map<string, Error>();
  /** Holds what does not fit into memory, as when thousands of links move to another period. */
  private overflow: { readonly descriptor: number; size: number } | undefined;

  constructor(
    private readonly patience: Patience,
    private readonly memoryBytes: number = MEMORY_BYTES,
  ) {}

  /** Takes over what an import has fetched already. */
  adopt(linkText: string, fetched: FetchedBytes): void {
    this.bytesByLink.set(linkText, fetched);
  }

  /** For use under a lock. */
  fetchedTilesOnly(): FetchedTilesOnly {
    return new FetchedTilesOnly((link, linkText) => this.bytesOf(link, linkText), this.causeByBrokenLink);
  }

  /** These fetch what they lack. */
  tiles(): LinkedTiles {
    return new LinkedTiles((link, linkText) => this.bytesOf(link, linkText));
  }

  /** Makes the same reads again, so that they cannot miss a second time. */
  async fetch(missed: readonly MissedRead[]): Promise<void> {
    const tiles = this.tiles();
    for (let first = 0; first < missed.length; first += READS_AT_ONCE) {
      if (!this.overflow && this.isOverBudget())
        this.overflow = { descriptor: await openTemporaryFile('links'), size: 0 };
      const reads = missed.slice(first, first + READS_AT_ONCE).map((read) => this.fetchOne(tiles, read));
      // All must end before a failure may close the overflow.
      for (const outcome of await Promise.allSettled(reads)) {
        if (outcome.status === 'rejected') throw outcome.reason;
      }
    }
  }

  /** Call it after each change. */
  trim(): void {
    this.causeByBrokenLink.clear();
    if (this.overflow || this.isOverBudget()) this.bytesByLink.clear();
    if (this.overflow) closeSync(this.overflow.descriptor);
    this.overflow = undefined;
  }

  private async fetchOne(tiles: LinkedTiles, { pyramid, linkText, addresses }: MissedRead): Promise<void> {
    if (this.causeByBrokenLink.has(linkText)) return;
    try {
      releasePieces((await tiles.read(pyramid, linkText, addresses)).flat());
    } catch (error) {
      if (!(error instanceof LinkedFileError && error.isBroken)) throw error;
      this.causeByBrokenLink.set(linkText, error.cause as Error);
    }
  }

  private isOverBudget(): boolean {
    let bytes = 0;
    for (const fetched of this.bytesByLink.values()) bytes += fetched.bytes;
    return bytes > this.memoryBytes;
  }

  private bytesOf({ address, identity }: Link, linkText: string): FetchedBytes {
    let fetched = this.bytesByLink.get(linkText);
    if (!fetched) {
      fetched = new FetchedBytes(address, identity, this.patience, (bytes) => this.shelve(bytes));
      this.bytesByLink.set(linkText, fetched);
    }
    return fetched;
  }

  private shelve(bytes: Buffer): ReturnType<Shelf> {
    if (!this.overflow) return IN_MEMORY(bytes);
    const { descriptor, size: offset } = this.overflow;
    try {
      writeFileSync(descriptor, bytes);
    } catch (error) {
      throw new TerrawmsError(
        'unwritable-file',
        `the temporary folder has no room for it (${(error as Error).message}). Set TMPDIR to another.`,
      );
    }
    this.overflow.size += bytes.length;
    return ({ start, length }) => readBytes(descriptor, offset + start, length);
  }
}
