// Draws and encodes the tiles that it is sent, from a connection of its own to the store.
import type { Crs } from '../geo/crs.js';
import { findCrs } from '../geo/crs-registry.js';
import type { View } from '../geo/view.js';
import { isEmpty } from '../raster/bitmap.js';
import type { Canvas } from '../render/canvas.js';
import { PNG } from '../render/formats.js';
import { findGridStyle } from '../render/grid/styles.js';
import { Renderer } from '../render/renderer.js';
import { answerOrders, type OrderTaker, type ThreadTools } from '../runtime/answer-orders.js';
import { COMMAND_PATIENCE } from '../sources/remote/patience.js';
import { layersToDraw } from '../tilestore/named-layers.js';
import { openStore } from '../tilestore/open-store.js';
import type { TileStore } from '../tilestore/tile-store.js';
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

type TileDrawer = OrderTaker<readonly TileFrame[], TileParts[]>;

async function drawerOn(
  store: TileStore,
  recipe: TileRecipe,
  { signal, notice }: ThreadTools,
): Promise<TileDrawer> {
  const layers = layersToDraw(await store.readCatalog(), recipe.layerNames, recipe.time);
  const grids = recipe.gridNames.flatMap((name) => findGridStyle(name) ?? []);
  const crs = findCrs(recipe.crsCode) as Crs;
  const patience = { ...COMMAND_PATIENCE, waitsForUnknownHosts: true, onLongWait: notice };
  const renderer = new Renderer(store, CACHE_BYTES, patience);

  // A tile with nothing in it has no parts.
  const encode = async (canvas: Canvas): Promise<TileParts> => {
    const bitmap = canvas.toBitmap();
    return isEmpty(bitmap) ? [] : TILE_ENCODINGS[recipe.encoding](padded(bitmap, recipe.tilePixels));
  };
  const answer = async (frames: readonly TileFrame[]): Promise<TileParts[]> => {
    const tiles: TileParts[] = [];
    for (const frame of frames) {
      const query = { view: { ...frame, crs }, layers, grids, format: PNG, transparent: true, tiled: true };
      tiles.push(await renderer.draw(query, encode, signal));
    }
    return tiles;
  };
  return { answer, close: () => store.close() };
}

answerOrders(async (recipe: TileRecipe, tools) => {
  const store = await openStore(recipe.storeLocation, 'read');
  try {
    return await drawerOn(store, recipe, tools);
  } catch (error) {
    await store.close();
    throw error;
  }
});
