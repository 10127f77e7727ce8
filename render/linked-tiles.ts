// Gets the tiles of linked files.

import { setMaxListeners } from 'node:events';
import type { TileAddress } from '../geo/tile-grid.js';
import type { Piece } from '../raster/window.js';
import { TerrawmsError } from '../runtime/errors.js';
import { FetchedBytes, type LinkBytes } from '../sources/link/fetched-bytes.js';
import { type Link, readLink } from '../sources/link/link.js';
import type { LinkedFile } from '../sources/link/linked-file.js';
import type { Patience } from '../sources/remote/patience.js';
import { UnreadableFileError } from '../sources/remote/remote-file.js';
import type { Pyramid } from '../tilestore/pyramid.js';
import { planePiecesOfJpeg, releasePieces, rgbaPiecesOf } from './decoded-tile.js';
import { LinkHeaders } from './link-headers.js';
import type { TileSource } from './tile-source.js';

/** So that a full screen waits for one round trip to a linked file, and not for one after another. */
const BATCHES_AT_ONCE = 4;

/** Its message names the layer and the file, and never the address. */
export class LinkedFileError extends TerrawmsError {
  /** True if trying again may help. */
  readonly mayPass: boolean;
  /** True if the file has changed or gone. */
  readonly isBroken: boolean;

  constructor(
    readonly pyramid: Pyramid,
    cause: Error,
  ) {
    super('unreadable-file', `The linked file cannot be read (${pyramid.label}): ${cause.message}`, {
      cause,
    });
    this.isBroken = cause instanceof UnreadableFileError && cause.isBroken;
    this.mayPass = cause instanceof UnreadableFileError && cause.retryAfterMs !== undefined;
  }
}

/** A map was stopped while it waited for this linked file. */
export class UnfinishedReadError extends Error {
  constructor(readonly pyramid: Pyramid) {
    super(`The map was stopped while it waited for a linked file (${pyramid.label}).`);
  }
}

/** Where one read puts what it fetches. */
type BytesOfLink = (link: Link, linkText: string) => LinkBytes;

/** Each read fetches its bytes anew, and drops them afterwards. */
export function freshBytes(patience: Patience): BytesOfLink {
  return ({ address, identity }) => new FetchedBytes(address, identity, patience);
}

export class LinkedTiles {
  private readonly headers = new LinkHeaders();

  constructor(private readonly bytesOf: BytesOfLink) {}

  sourceOf(pyramid: Pyramid, linkText: string): TileSource {
    return {
      key: linkText,
      batchesAtOnce: BATCHES_AT_ONCE,
      read: (tiles, signal) => {
        // Each range that is being read listens.
        setMaxListeners(Infinity, signal);
        const addresses = tiles.map(({ address }) => address);
        return this.read(pyramid, linkText, addresses, signal);
      },
      unfinishedError: () => new UnfinishedReadError(pyramid),
    };
  }

  /** The pieces of each tile. The caller releases them. */
  async read(
    pyramid: Pyramid,
    linkText: string,
    addresses: readonly TileAddress[],
    signal?: AbortSignal,
  ): Promise<Piece[][]> {
    const lists: Piece[][] = [];
    try {
      const file = await this.open(linkText, signal);
      const tiles = await file.readTiles(addresses, pyramid.crs, this.bytesOf(file.link, linkText), signal);
      for (const [index, tile] of tiles.entries()) {
        const { tileWidth: width, tileHeight: height } = pyramid.levels[addresses[index].level];
        const planes = tile.jpeg && planePiecesOfJpeg(tile.jpeg, { width, height }, tile);
        lists.push(planes ?? rgbaPiecesOf(await tile.decode(), tile));
      }
      return lists;
    } catch (error) {
      releasePieces(lists.flat());
      throw new LinkedFileError(pyramid, error as Error);
    }
  }

  private open(linkText: string, signal?: AbortSignal): Promise<LinkedFile> {
    const open = async (): Promise<LinkedFile> => {
      // Loaded only for a store that has links.
      const { LinkedFile } = await import('../sources/link/linked-file.js');
      const link = readLink(linkText);
      return LinkedFile.open(link, this.bytesOf(link, linkText), signal);
    };
    return this.headers.get(linkText, open, signal);
  }
}
