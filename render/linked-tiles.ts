// Gets the tiles of linked files, and remembers their headers.

import type { TileAddress } from '../geo/tile-grid.js';
import type { Piece } from '../raster/warp.js';
import { FetchedBytes } from '../sources/link/fetched-bytes.js';
import { type Link, readLink } from '../sources/link/link.js';
import type { LinkedFile } from '../sources/link/linked-file.js';
import { type Patience, SERVER_PATIENCE } from '../sources/remote/hosts.js';
import { UnreadableFileError } from '../sources/remote/remote-file.js';
import type { Pyramid } from '../tilestore/pyramid.js';
import { planePiecesOfJpeg, releasePieces, rgbaPiecesOf } from './decoded-tile.js';
import { SieveMap } from './sieve-map.js';

/** Some hundreds of files of 10,000 px. */
const HEADER_BYTES = 16 * 2 ** 20;

/** Its message names the layer and the file, and never the address. */
export class LinkedFileError extends Error {
  /** True if trying again may help. */
  readonly mayPass: boolean;
  /** True if the file has changed or gone. */
  readonly isBroken: boolean;

  constructor(
    readonly pyramid: Pyramid,
    cause: Error,
  ) {
    super(`The linked file cannot be read (${pyramid.label}): ${cause.message}`, { cause });
    this.isBroken = cause instanceof UnreadableFileError && cause.isBroken;
    this.mayPass = cause instanceof UnreadableFileError && cause.retryAfterMs !== undefined;
  }
}

interface OpenLink {
  readonly link: Link;
  readonly file: Promise<LinkedFile>;
  /** Set where fetched bytes are kept. */
  readonly fetched?: FetchedBytes;
  countedBytes: number;
}

export class LinkedTiles {
  /** By the link's text, so that a file which is linked again is another. */
  private readonly opened = new SieveMap<OpenLink>();
  private bytes = 0;

  /** An import draws overviews from each file's neighbours again and again, so it keeps `keptBytes` of what it fetches. */
  constructor(
    private readonly patience: Patience = SERVER_PATIENCE,
    private readonly keptBytes: number = 0,
  ) {}

  /** Hands over what an import has fetched already. */
  adopt(linkText: string, fetched: FetchedBytes): void {
    if (!this.opened.get(linkText)) this.open(linkText, fetched);
  }

  /** The pieces of each tile. The caller releases them. */
  async read(pyramid: Pyramid, linkText: string, addresses: readonly TileAddress[]): Promise<Piece[][]> {
    const entry = this.opened.get(linkText) ?? this.open(linkText);
    const lists: Piece[][] = [];
    try {
      const file = await entry.file;
      const tiles = await file.readTiles(
        addresses,
        pyramid.crs,
        entry.fetched ?? this.newFetchedBytes(entry.link),
      );
      for (const tile of tiles) {
        const { tileWidth: width, tileHeight: height } = entry.link.levels[addresses[lists.length].scale];
        lists.push(
          (tile.jpeg && planePiecesOfJpeg(tile.jpeg, { width, height }, tile)) ??
            rgbaPiecesOf(await tile.decode(), tile),
        );
      }
      this.count(linkText, entry, file.bytes + (entry.fetched?.bytes ?? 0));
      return lists;
    } catch (error) {
      releasePieces(lists.flat());
      throw new LinkedFileError(pyramid, error as Error);
    }
  }

  private newFetchedBytes({ address, identity }: Link): FetchedBytes {
    return new FetchedBytes(address, identity, this.patience);
  }

  private open(linkText: string, given?: FetchedBytes): OpenLink {
    const link = readLink(linkText);
    const fetched = given ?? this.newFetchedBytes(link);
    // Loaded only for a store that has links.
    const file = import('../sources/link/linked-file.js').then(({ LinkedFile }) =>
      LinkedFile.open(link, fetched),
    );
    const entry = { link, file, fetched: this.keptBytes > 0 ? fetched : undefined, countedBytes: 0 };
    this.opened.set(linkText, entry);
    file.then(
      ({ bytes }) => this.count(linkText, entry, bytes + (entry.fetched?.bytes ?? 0)),
      // The next map asks again, so a file that comes back needs no restart.
      () => this.opened.delete(linkText),
    );
    return entry;
  }

  private count(linkText: string, entry: OpenLink, bytes: number): void {
    if (this.opened.get(linkText) !== entry) return;
    this.bytes += bytes - entry.countedBytes;
    entry.countedBytes = bytes;
    while (this.bytes > HEADER_BYTES + this.keptBytes) this.bytes -= this.opened.evict()?.countedBytes ?? 0;
  }
}
