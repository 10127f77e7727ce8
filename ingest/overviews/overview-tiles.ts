import { boxOfSize, intersection, shiftBox } from '../../geo/box.js';
import { levelPixelOf, TILE_PIXELS, type TileAddress, tileKey } from '../../geo/tile-grid.js';
import { type Bitmap, createBitmap, hasAtMost, packedPixels } from '../../raster/bitmap.js';
import { decodeTileInto, encodeTile } from '../../raster/tile-codec.js';
import type { Piece } from '../../raster/window.js';
import { SieveCache } from '../../runtime/sieve-cache.js';
import type { Mosaic } from '../../tilestore/catalog.js';
import { CorruptTileError } from '../../tilestore/errors.js';
import type { LayerWriter } from '../../tilestore/tile-store.js';
import { boxFeeding, parentsFedBy, parentTileOf, pieceOf, tilesFeeding } from '../pyramid/parent-tile.js';

/** Each tile feeds four above it, so it is worth keeping decoded. */
const CACHE_BYTES = 16 * 2 ** 20;
/** Each level is made from the stored one below it. Tiles this empty are cheap to keep exact, so no loss adds up. */
const MOSTLY_EMPTY_PIXELS = TILE_PIXELS ** 2 / 4;
const WHOLE_TILE = { width: TILE_PIXELS, height: TILE_PIXELS };
const NO_PIXELS = createBitmap(TILE_PIXELS, TILE_PIXELS);

async function decode(data: Buffer | undefined): Promise<Bitmap> {
  if (!data) return NO_PIXELS;
  const bitmap = createBitmap(TILE_PIXELS, TILE_PIXELS);
  await decodeTileInto(bitmap, data);
  return bitmap;
}

/** True if the two versions of a tile differ within the part of it that the parent is made from. */
function differFor(parent: TileAddress, address: TileAddress, before: Bitmap, after: Bitmap): boolean {
  const [left, top] = levelPixelOf(address);
  const part = intersection(shiftBox(boxFeeding(parent), -left, -top), boxOfSize(WHOLE_TILE));
  if (!part) return false;
  const oldPixels = packedPixels(before);
  const newPixels = packedPixels(after);
  for (let row = part.minY; row < part.maxY; row++) {
    for (let at = row * TILE_PIXELS + part.minX; at < row * TILE_PIXELS + part.maxX; at++) {
      if (oldPixels[at] !== newPixels[at]) return true;
    }
  }
  return false;
}

/** A mosaic's tiles as one transaction has stored them. */
export class OverviewTiles {
  private readonly decoded = new SieveCache<Bitmap>(CACHE_BYTES);

  constructor(
    private readonly writer: LayerWriter,
    private readonly mosaic: Mosaic,
  ) {}

  /** The caller may change it. */
  async read(address: TileAddress): Promise<Bitmap | undefined> {
    const [data] = await this.readData([address]);
    return data && decode(data);
  }

  /** From the level below as it is stored, so that it does not depend on the order of past changes. */
  async halveBelow(address: TileAddress): Promise<Bitmap | undefined> {
    const pieces: Piece[] = [];
    const unread: TileAddress[] = [];
    for (const child of tilesFeeding(address)) {
      const known = this.decoded.get(tileKey(child));
      if (known) pieces.push(pieceOf(child, known));
      else unread.push(child);
    }
    for (const [index, data] of (await this.readData(unread)).entries()) {
      if (data) pieces.push(pieceOf(unread[index], await this.keep(unread[index], data)));
    }
    return parentTileOf(address, WHOLE_TILE, pieces);
  }

  /** Returns the tiles above it that are now out of date. */
  async store(address: TileAddress, tile: Bitmap | undefined): Promise<TileAddress[]> {
    const { mosaic } = this;
    const isExact = tile && (mosaic.lossless || hasAtMost(tile, MOSTLY_EMPTY_PIXELS));
    const data = tile && (await encodeTile(tile, Boolean(isExact), Infinity));
    const old = await this.readOld(address);
    if (old !== 'damaged' && (old && data ? old.equals(data) : old === data)) return [];
    await this.writer.writeTile(mosaic, address, data);

    const after = await this.keep(address, data);
    if (old === 'damaged') return parentsFedBy(address);
    const before = await decode(old);
    return parentsFedBy(address).filter((parent) => differFor(parent, address, before, after));
  }

  /** A damaged tile is repaired by the new one. */
  private async readOld(address: TileAddress): Promise<Buffer | undefined | 'damaged'> {
    try {
      const [old] = await this.readData([address]);
      return old;
    } catch (error) {
      if (error instanceof CorruptTileError) return 'damaged';
      throw error;
    }
  }

  private async readData(addresses: readonly TileAddress[]): Promise<(Buffer | undefined)[]> {
    if (addresses.length === 0) return [];
    return this.writer.readTiles(addresses.map((address) => ({ pyramid: this.mosaic, address })));
  }

  private async keep(address: TileAddress, data: Buffer | undefined): Promise<Bitmap> {
    const bitmap = await decode(data);
    this.decoded.keep(tileKey(address), bitmap, bitmap.data.length);
    return bitmap;
  }
}
