// Keeps a layer's merged overviews in step with its sources. With them, a zoomed-out map costs the same for any number of files.
// A tile depends only on the sources that are there now, so any history of changes gives the tiles of a fresh import.
// The one exception is in broken-links.ts.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { childrenOf, parentOf, TILE_PIXELS, type TileAddress, tileKey } from '../../geo/tile-grid.js';
import { type Bitmap, createBitmap, hasAtMost } from '../../raster/bitmap.js';
import { decodeTileInto, encodeTile } from '../../raster/tile-codec.js';
import { tileSources } from '../../render/choose-tile-source.js';
import { TileCache } from '../../render/tile-cache.js';
import type { Mosaic } from '../../tilestore/catalog.js';
import { CorruptTileError } from '../../tilestore/errors.js';
import { hasPyramid } from '../../tilestore/format-2.js';
import { byRank } from '../../tilestore/stacking.js';
import type { LayerWriter, Source, SourceWithPyramid } from '../../tilestore/tile-store.js';
import { parentTileOf } from '../pyramid/build-levels.js';
import { drawBesideBrokenLinks } from './broken-links.js';
import { tilesTouchedBy } from './changed-tiles.js';
import type { FetchedTilesOnly } from './fetched-links.js';
import type { OverviewInputs } from './first-level.js';

/** Holds the sources' tiles that one row of overview tiles shares with the next. */
const CACHE_BYTES = 32 * 2 ** 20;
/** Each level is made from the stored one below it. Tiles this empty are cheap to keep exact, so no loss adds up. */
const MOSTLY_EMPTY_PIXELS = TILE_PIXELS ** 2 / 4;
const WHOLE_TILE = { width: TILE_PIXELS, height: TILE_PIXELS };

function distinct(addresses: readonly TileAddress[]): TileAddress[] {
  return [...new Map(addresses.map((address) => [tileKey(address), address])).values()];
}

async function readBitmaps(
  writer: LayerWriter,
  pyramid: Mosaic,
  addresses: readonly TileAddress[],
): Promise<(Bitmap | undefined)[]> {
  const bitmaps: (Bitmap | undefined)[] = [];
  for (const data of await writer.readTiles(addresses.map((address) => ({ pyramid, address })))) {
    const bitmap = data && createBitmap(TILE_PIXELS, TILE_PIXELS);
    if (bitmap) await decodeTileInto(bitmap, data);
    bitmaps.push(bitmap);
  }
  return bitmaps;
}

/** False if the store holds this tile already. */
async function storeTile(
  writer: LayerWriter,
  pyramid: Mosaic,
  address: TileAddress,
  tile: Bitmap | undefined,
): Promise<boolean> {
  const data = tile && (await encodeTile(tile, pyramid.lossless || hasAtMost(tile, MOSTLY_EMPTY_PIXELS)));
  try {
    const [old] = await writer.readTiles([{ pyramid, address }]);
    if (old && data ? old.equals(data) : old === data) return false;
  } catch (error) {
    // A damaged tile is repaired by the new one.
    if (!(error instanceof CorruptTileError)) throw error;
  }
  await writer.writeTile(pyramid, address, data);
  return true;
}

async function redrawMosaic(
  writer: LayerWriter,
  inputs: Omit<OverviewInputs, 'leftOut'>,
  firstTiles: readonly TileAddress[],
  sources: readonly SourceWithPyramid[],
  linkedTiles: FetchedTilesOnly,
): Promise<void> {
  const { mosaic } = inputs;
  let addresses = distinct(firstTiles);
  for (const level of mosaic.levels) {
    const changed: TileAddress[] = [];
    for (const address of addresses) {
      const readStored = async (): Promise<Bitmap | undefined> =>
        (await readBitmaps(writer, mosaic, [address]))[0];
      // A parent comes from its children as they are stored, so that it does not depend on the order of past changes.
      const tile =
        level === mosaic.levels[0]
          ? await drawBesideBrokenLinks(inputs, address, sources, readStored)
          : parentTileOf(await readBitmaps(writer, mosaic, childrenOf(address)), WHOLE_TILE);
      // After a miss the transaction will be rolled back. It goes on only to find the other tiles that it lacks.
      const isWorthStoring = linkedTiles.missed.length === 0;
      if (isWorthStoring && (await storeTile(writer, mosaic, address, tile))) changed.push(address);
      // On SQLite nothing else here would let the process hear Ctrl+C.
      await nextTurn();
    }
    addresses = distinct(changed.map(parentOf));
  }
}

/** The work is in proportion to the ground of the changed sources, not to the layer. */
export async function redrawOverviews(
  writer: LayerWriter,
  changedSources: readonly Source[],
  linkedTiles: FetchedTilesOnly,
): Promise<void> {
  const changed = changedSources.filter(hasPyramid);
  const mosaics = await writer.readMosaics(changed.map(({ mosaic }) => mosaic.period));
  const cache = new TileCache(tileSources(writer, linkedTiles), CACHE_BYTES);
  try {
    for (const mosaic of mosaics) {
      const touched: TileAddress[][] = [];
      for (const { pyramid, mosaic: home } of changed) {
        if (byRank(home, mosaic) !== 0) continue;
        // A mosaic has shrunk by now if the source was removed from it.
        touched.push(
          await tilesTouchedBy(writer, pyramid, mosaic, home.id === mosaic.id ? pyramid.box : mosaic.box),
        );
      }
      const peers = mosaics.filter((other) => other !== mosaic && byRank(other, mosaic) === 0);
      await redrawMosaic(
        writer,
        { reader: writer, cache, mosaic, peers },
        touched.flat(),
        changed,
        linkedTiles,
      );
    }
  } finally {
    cache.clear();
  }
}
