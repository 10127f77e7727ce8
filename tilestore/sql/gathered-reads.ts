// Joins the tile reads that begin in one turn of the event loop. For a small map, the round trip costs more than the tiles.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { CorruptTileError, StaleCatalogError } from '../errors.js';
import type { PyramidTile } from '../pyramid.js';
import type { ImageryReader } from '../tile-store.js';

type ReadTiles = ImageryReader['readTiles'];

/** Beyond this a round trip is a small part of the cost, and maps would only wait for each other's tiles. */
const MOST_TILES = 64;

interface Gathering {
  readonly tiles: PyramidTile[];
  readonly answer: ReturnType<ReadTiles>;
}

export function gatherReads(readTiles: ReadTiles): ReadTiles {
  let open: Gathering | undefined;
  const begin = (): Gathering => {
    const tiles: PyramidTile[] = [];
    const answer = nextTurn().then(() => {
      if (open?.tiles === tiles) open = undefined;
      return readTiles(tiles);
    });
    return { tiles, answer };
  };

  return async (wanted) => {
    if (!open || open.tiles.length + wanted.length > MOST_TILES) open = begin();
    const { tiles, answer } = open;
    const first = tiles.length;
    for (const tile of wanted) tiles.push(tile);
    try {
      return (await answer).slice(first, first + wanted.length);
    } catch (error) {
      // One map's tile must not fail another map, nor name its layer to another client.
      const isAboutOneTile = error instanceof StaleCatalogError || error instanceof CorruptTileError;
      if (isAboutOneTile && tiles.length > wanted.length) return readTiles(wanted);
      throw error;
    }
  };
}
