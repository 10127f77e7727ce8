import { childrenOf, TILE_PIXELS, type TileAddress } from '../../geo/tile-grid.js';
import { type Bitmap, createBitmap, drawOver, isOpaque, packedPixels } from '../../raster/bitmap.js';
import { type JpegCodec, sharpJpegCodec } from '../../raster/jpeg.js';
import { decodeTileInto, encodeTile } from '../../raster/tile-codec.js';
import type { Mosaic } from '../../tilestore/catalog.js';
import type { LayerWriter, StoredTile } from '../../tilestore/tile-store.js';
import { type EncodedTile, overviewOf } from './pyramid.js';

type NewTile = EncodedTile & StoredTile;

const TILES_PER_BATCH = 64;

async function decoded(data: Buffer, codec?: JpegCodec): Promise<Bitmap> {
  const bitmap = createBitmap(TILE_PIXELS, TILE_PIXELS);
  await decodeTileInto(bitmap, data, codec);
  return bitmap;
}

/** The new pixels over the old, but for the fringe, which only fills what is empty. */
async function mergedBase(tile: NewTile, stored: Buffer): Promise<Bitmap> {
  // A tile may be merged any number of times. The fast decoder's errors would add up, and sharp's do not.
  const [below, above] = [await decoded(stored, sharpJpegCodec), await decoded(tile.data)];
  const [belowPixels, abovePixels] = [packedPixels(below), packedPixels(above)];
  for (const index of tile.fringe ?? []) if (belowPixels[index] !== 0) abovePixels[index] = 0;
  drawOver(below, above);
  return below;
}

/** From the merged children, so that files stack the same way at every level. */
async function rebuiltOverview(writer: LayerWriter, mosaic: Mosaic, address: TileAddress): Promise<Bitmap> {
  const children = await writer.readTiles(mosaic, childrenOf(address));
  return overviewOf(await Promise.all(children.map((child) => child && decoded(child))));
}

async function mergeBatch(writer: LayerWriter, mosaic: Mosaic, tiles: readonly NewTile[]): Promise<void> {
  const partial = tiles.filter((tile) => !tile.isComplete);
  const stored = await writer.readTiles(
    mosaic,
    partial.map((tile) => tile.address),
  );
  const storedUnder = new Map(partial.map((tile, index) => [tile, stored[index]]));
  await writer.writeTiles(
    mosaic,
    tiles.filter((tile) => !storedUnder.get(tile)),
  );
  for (const [tile, old] of storedUnder) {
    if (!old) continue;
    const { address } = tile;
    const bitmap = await (address.scale === mosaic.baseScale
      ? mergedBase(tile, old)
      : rebuiltOverview(writer, mosaic, address));
    const data = await encodeTile(bitmap, { opaque: isOpaque(bitmap), lossless: mosaic.lossless });
    await writer.writeTiles(mosaic, [{ address, data }]);
  }
}

/** Adds a source's pyramid, children before parents. Only tiles that it shares with others are touched again. */
export async function mergePyramid(
  writer: LayerWriter,
  mosaic: Mosaic,
  tiles: Iterable<NewTile>,
): Promise<void> {
  let batch: NewTile[] = [];
  for (const tile of tiles) {
    if (batch.push(tile) < TILES_PER_BATCH) continue;
    await mergeBatch(writer, mosaic, batch);
    batch = [];
  }
  await mergeBatch(writer, mosaic, batch);
}
