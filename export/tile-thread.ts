// Draws and encodes the tiles that it is sent, from a connection of its own to the store.
import { parentPort, workerData } from 'node:worker_threads';
import type { Crs } from '../geo/crs.js';
import { findCrs } from '../geo/crs-registry.js';
import type { View } from '../geo/view.js';
import { isEmpty } from '../raster/bitmap.js';
import { PNG } from '../render/formats.js';
import { findGridStyle } from '../render/grid/styles.js';
import { Renderer } from '../render/renderer.js';
import { COMMAND_PATIENCE } from '../sources/remote/patience.js';
import { findLayer } from '../tilestore/catalog.js';
import { openStore } from '../tilestore/open-store.js';
import { filterByTime, parseTimeFilter } from '../tilestore/time/time-filter.js';
import { withYearLayers } from '../tilestore/time/year-layers.js';
import { padded, TILE_ENCODINGS, type TileEncoding, type TileParts } from './tile-encodings.js';

const CACHE_BYTES = 48 * 2 ** 20;

/** By name, since a layer and a system hold functions, which cannot go to another thread. */
export interface TileRecipe {
  readonly storeLocation: string;
  readonly layerNames: readonly string[];
  readonly time: string | undefined;
  readonly gridNames: readonly string[];
  readonly crsCode: string;
  readonly tilePixels: number;
  readonly encoding: TileEncoding;
}

export type TileFrame = Omit<View, 'crs'>;

/** A tile with nothing in it has no parts. */
export type TileReply = { readonly tiles: readonly TileParts[] } | { readonly error: string };

/** For the user, between replies. */
export interface TileNotice {
  readonly notice: string;
}

const onLongWait = (notice: string): void => parentPort?.postMessage({ notice } satisfies TileNotice);

const recipe = workerData as TileRecipe;
const store = await openStore(recipe.storeLocation, 'read');
const renderer = new Renderer(store, CACHE_BYTES, {
  ...COMMAND_PATIENCE,
  waitsForUnknownHosts: true,
  onLongWait,
});
const catalog = withYearLayers(await store.readCatalog());
const timeFilter = recipe.time === undefined ? undefined : parseTimeFilter(recipe.time);
const layers = recipe.layerNames
  .flatMap((name) => findLayer(catalog, name) ?? [])
  .map((layer) => (timeFilter ? filterByTime(layer, timeFilter) : layer));
const grids = recipe.gridNames.flatMap((name) => findGridStyle(name) ?? []);
const crs = findCrs(recipe.crsCode) as Crs;

function drawTile(frame: TileFrame): Promise<TileParts> {
  const query = { view: { ...frame, crs }, layers, grids, format: PNG, transparent: true, tiled: true };
  return renderer.draw(query, async (canvas) => {
    const bitmap = canvas.toBitmap();
    return isEmpty(bitmap) ? [] : TILE_ENCODINGS[recipe.encoding](padded(bitmap, recipe.tilePixels));
  });
}

async function answer(frames: readonly TileFrame[]): Promise<TileReply> {
  try {
    const tiles: TileParts[] = [];
    for (const frame of frames) tiles.push(await drawTile(frame));
    return { tiles };
  } catch (error) {
    return { error: error instanceof Error ? error.message : String(error) };
  }
}

let last: Promise<unknown> = Promise.resolve();
// The replies keep the order of the messages. An empty list ends the thread.
parentPort?.on('message', (frames: readonly TileFrame[]) => {
  last = last.then(async () => {
    if (frames.length > 0) return parentPort?.postMessage(await answer(frames));
    await store.close();
    parentPort?.close();
  });
});
