// Keeps a layer's merged overviews in step with its sources. With them, a zoomed-out map costs the same for any number of files.
// A tile depends only on the sources that are there now, so any history of changes gives the tiles of a fresh import.
// The one exception is in broken-links.ts.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type TileAddress, tileKey } from '../../geo/tile-grid.js';
import { tileSources } from '../../render/choose-tile-source.js';
import { TileCache } from '../../render/tile-cache.js';
import { hasPyramid } from '../../tilestore/format-2.js';
import { byRank } from '../../tilestore/stacking.js';
import type { LayerWriter, Source, SourceWithPyramid } from '../../tilestore/tile-store.js';
import { drawBesideBrokenLinks } from './broken-links.js';
import { tilesTouchedBy } from './changed-tiles.js';
import type { FetchedTilesOnly } from './fetched-links.js';
import type { OverviewInputs } from './first-level.js';
import { OverviewTiles } from './overview-tiles.js';

/** Holds the sources' tiles that one row of overview tiles shares with the next. */
const CACHE_BYTES = 32 * 2 ** 20;

function distinct(addresses: readonly TileAddress[]): TileAddress[] {
  return [...new Map(addresses.map((address) => [tileKey(address), address])).values()];
}

async function redrawMosaic(
  writer: LayerWriter,
  inputs: Omit<OverviewInputs, 'leftOut'>,
  firstTiles: readonly TileAddress[],
  sources: readonly SourceWithPyramid[],
  linkedTiles: FetchedTilesOnly,
): Promise<void> {
  const { mosaic } = inputs;
  const tiles = new OverviewTiles(writer, mosaic);
  let addresses = distinct(firstTiles);
  for (const level of mosaic.levels) {
    const outdated: TileAddress[] = [];
    for (const address of addresses) {
      const tile =
        level === mosaic.levels[0]
          ? await drawBesideBrokenLinks(inputs, address, sources, () => tiles.read(address))
          : await tiles.halveBelow(address);
      // After a miss the transaction will be rolled back. It goes on only to find the other tiles that it lacks.
      const isWorthStoring = linkedTiles.missed.length === 0;
      if (isWorthStoring) outdated.push(...(await tiles.store(address, tile)));
      // On SQLite nothing else here would let the process hear Ctrl+C.
      await nextTurn();
    }
    addresses = distinct(outdated);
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
