import { setImmediate as nextTurn } from 'node:timers/promises';
import { boxAround, centreOf, isFinitePoint } from '../geo/box.js';
import type { View } from '../geo/view.js';
import {
  BLOCKING_LIMIT_PIXELS,
  createBitmap,
  type Pause,
  straightPixels,
  stripsOf,
} from '../raster/bitmap.js';
import { borrowBitmap, borrowBytes, fillBitmap, returnBytes } from '../raster/kernel.js';
import { fillPlanes, planesIn } from '../raster/planes.js';
import type { Resampling } from '../raster/warp.js';
import { untilAborted } from '../runtime/until-aborted.js';
import { type Patience, SERVER_PATIENCE } from '../sources/remote/patience.js';
import type { Layer } from '../tilestore/catalog.js';
import type { Source, TileStore } from '../tilestore/tile-store.js';
import { Canvas } from './canvas.js';
import { tileSources } from './choose-tile-source.js';
import { type DrawingTools, drawLayers } from './draw-layers.js';
import { drawSteps } from './draw-steps.js';
import { drawGrids } from './grid/draw-grids.js';
import { freshBytes, LinkedTiles } from './linked-tiles.js';
import type { Picture } from './map-query.js';
import { backgroundOf, backgroundPixelOf, gridOptionsOf, type MapQuery } from './map-query.js';
import type { Overlay } from './overlay.js';
import { planFile } from './plan.js';
import { SourceCache } from './source-cache.js';
import { TileCache } from './tile-cache.js';
import { TileMasks } from './tile-masks.js';

/** Enough for any map within the blocking limit, even with a side of one pixel rounded up to two. */
const PLANES_BYTES = 3 * BLOCKING_LIMIT_PIXELS + 6;

/** The one path from a query to a picture. */
export class Renderer {
  readonly cache: TileCache;
  private readonly sourceCache: SourceCache;
  private readonly masks = new TileMasks();

  constructor(
    private readonly store: TileStore,
    cacheBytes: number,
    patience: Patience = SERVER_PATIENCE,
  ) {
    this.sourceCache = new SourceCache(store);
    const linkedTiles = new LinkedTiles(freshBytes(patience));
    this.cache = new TileCache(tileSources(store, linkedTiles), cacheBytes);
  }

  /** A large map lets other work run as it goes. The signal stops the map and its reads. */
  render(query: MapQuery, signal?: AbortSignal, overlay?: Overlay): Promise<Picture> {
    const { encode, encodePlanes } = query.format;
    const finish = async (canvas: Canvas, pause: Pause): Promise<Picture> => {
      if (canvas.planes && encodePlanes && !overlay) return encodePlanes(canvas.planes);
      const bitmap = canvas.toBitmap();
      overlay?.draw(bitmap);
      return encode(bitmap, query, pause);
    };
    return this.draw(query, finish, signal);
  }

  /**
   * For a caller that encodes the picture itself. The canvas lasts until `finish` has settled. It is pooled, so whatever
   * drew on it after that would draw into another client's map.
   */
  async draw<Result>(
    query: MapQuery,
    finish: (canvas: Canvas, pause: Pause) => Promise<Result>,
    signal?: AbortSignal,
  ): Promise<Result> {
    const { view, format, grids = [] } = query;
    const tools = this.toolsFor(signal);
    const { pause } = tools;
    // The kernel's memory never shrinks, so a print-size canvas is left to the garbage collector.
    const isLarge = view.width * view.height > BLOCKING_LIMIT_PIXELS;
    const pooled = isLarge ? undefined : borrowBitmap(view.width, view.height, BLOCKING_LIMIT_PIXELS);
    const bitmap = pooled ?? createBitmap(view.width, view.height);
    const planes =
      pooled && format.encodePlanes && planesIn(borrowBytes(PLANES_BYTES), view.width, view.height);
    const canvas = new Canvas(bitmap, planes);
    try {
      if (planes) fillPlanes(planes, backgroundOf(query));
      for (const strip of planes ? [] : stripsOf(bitmap)) {
        fillBitmap(strip, backgroundPixelOf(query));
        if (isLarge) await pause();
      }
      await drawLayers(canvas, query, backgroundPixelOf(query), tools);
      if (grids.length > 0 && !format.isVector)
        drawGrids(canvas.toBitmap(), view, grids, gridOptionsOf(query));
      return await finish(canvas, pause);
    } finally {
      pooled?.release();
      if (planes) returnBytes(planes.data);
    }
  }

  /** The straight RGBA that a layer gives a view of one pixel, or undefined where it has no imagery. */
  async colourAt(
    pixel: View,
    layer: Layer,
    resampling?: Resampling,
    signal?: AbortSignal,
  ): Promise<number[] | undefined> {
    const canvas = createBitmap(1, 1);
    await drawLayers(
      new Canvas(canvas),
      { view: pixel, layers: [layer], resampling },
      0,
      this.toolsFor(signal),
    );
    return canvas.data[3] > 0 ? [...straightPixels(canvas)] : undefined;
  }

  /** The topmost of a layer's files that has imagery in a view of one pixel. */
  async sourceAt(pixel: View, layer: Layer, signal?: AbortSignal): Promise<Source | undefined> {
    const lonLat = pixel.crs.toLonLat(centreOf(pixel.box));
    if (!isFinitePoint(lonLat)) return undefined;
    const tools = this.toolsFor(signal);
    const candidates = await untilAborted(this.store.findSourcesIn(layer, boxAround([lonLat])), signal);
    for (const source of candidates) {
      const steps = await untilAborted(planFile(pixel, source, this.sourceCache, tools.pause), signal);
      const canvas = createBitmap(1, 1);
      await drawSteps(new Canvas(canvas), steps, { ...tools, resampling: 'nearest' });
      if (canvas.data[3] > 0) return source;
    }
    return undefined;
  }

  private toolsFor(signal: AbortSignal | undefined): DrawingTools {
    const pause = async (): Promise<void> => {
      await nextTurn();
      signal?.throwIfAborted();
    };
    return { cache: this.cache, sourceCache: this.sourceCache, masks: this.masks, pause, signal };
  }
}
