// The only place where the renderer tells a link from a stored pyramid.
import type { Piece } from '../raster/window.js';
import { CorruptTileError } from '../tilestore/errors.js';
import type { PyramidTile } from '../tilestore/pyramid.js';
import type { ImageryReader } from '../tilestore/tile-store.js';
import { decodePieces, releasePieces } from './decoded-tile.js';
import type { LinkedTiles } from './linked-tiles.js';
import type { TileSource, TileSourceOf } from './tile-source.js';

async function readStoredTiles(
  store: Pick<ImageryReader, 'readTiles'>,
  tiles: readonly PyramidTile[],
): Promise<Piece[][]> {
  const stored = await store.readTiles(tiles);
  const lists: Piece[][] = [];
  for (const [index, tile] of tiles.entries()) {
    const data = stored[index];
    try {
      lists.push(data ? await decodePieces(tile, data) : []);
    } catch (error) {
      releasePieces(lists.flat());
      throw new CorruptTileError(tile, (error as Error).message);
    }
  }
  return lists;
}

export function tileSources(store: Pick<ImageryReader, 'readTiles'>, linkedTiles: LinkedTiles): TileSourceOf {
  const stored: TileSource = {
    key: 'store',
    batchesAtOnce: 1,
    read: (tiles) => readStoredTiles(store, tiles),
  };
  return (pyramid) => (pyramid.link ? linkedTiles.sourceOf(pyramid, pyramid.link.text) : stored);
}
