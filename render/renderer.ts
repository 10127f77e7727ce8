import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Point } from '../geo/box.js';
import { type TileAddress, tileKey } from '../geo/tile-grid.js';
import { pixelToCrs, type View } from '../geo/view.js';
import {
  type Bitmap,
  BLOCKING_LIMIT_PIXELS,
  createBitmap,
  packOpaque,
  type Rgb,
  straightPixels,
  stripsOf,
} from '../raster/bitmap.js';
import { borrowBitmap, fillBitmap } from '../raster/kernel.js';
import { type Resampling, warp } from '../raster/warp.js';
import type { Layer } from '../tilestore/catalog.js';
import type { TileReader } from '../tilestore/tile-store.js';
import { drawGrids } from './grid/draw-grids.js';
import { drawLegend } from './grid/legend.js';
import type { Picture } from './map-query.js';
import { gridOptionsOf, isTransparent, type MapQuery, visibleLayers } from './map-query.js';
import { drawMessage } from './message.js';
import { planWarpSteps, type WarpStep } from './plan.js';
import { TileCache } from './tile-cache.js';

const WHITE: Rgb = [255, 255, 255];
/** Bounds both the memory that one map holds and the time for which it keeps the thread. */
const TILES_PER_BATCH = 48;

/** About 10 ms of projecting. */
const PLAN_STEPS_PER_BATCH = 200;

interface Batch {
  readonly steps: WarpStep[];
  readonly tiles: Map<string, TileAddress>;
  pixels: number;
  planSteps: number;
}

function emptyBatch(): Batch {
  return { steps: [], tiles: new Map(), pixels: 0, planSteps: 0 };
}

/** Most maps are one batch, and so one round trip to the store. */
function* batchesOf(plan: Iterable<readonly WarpStep[]>): Generator<Batch> {
  let batch = emptyBatch();
  for (const steps of plan) {
    for (const step of steps) {
      if (batch.tiles.size >= TILES_PER_BATCH || batch.pixels >= BLOCKING_LIMIT_PIXELS) {
        yield batch;
        batch = emptyBatch();
      }
      batch.steps.push(step);
      batch.pixels += step.cell.width * step.cell.height;
      for (const tile of step.tiles) batch.tiles.set(tileKey(tile), tile);
    }
    if (++batch.planSteps < PLAN_STEPS_PER_BATCH) continue;
    yield batch;
    batch = emptyBatch();
  }
  if (batch.steps.length > 0) yield batch;
}

/** The one path from a query to a picture. */
export class Renderer {
  readonly cache: TileCache;

  constructor(store: TileReader, cacheBytes: number) {
    this.cache = new TileCache(store, cacheBytes);
  }

  /** A large map lets other work run as it goes, and calls `checkpoint`, which may throw to stop it. */
  async render(query: MapQuery, checkpoint: () => void = () => undefined): Promise<Picture> {
    const { view, format, grids = [] } = query;
    const pause = (): Promise<void> => nextTurn().then(checkpoint);
    // The kernel's memory never shrinks, so a print-size canvas is left to the garbage collector.
    const isLarge = view.width * view.height > BLOCKING_LIMIT_PIXELS;
    const pooled = isLarge ? undefined : borrowBitmap(view.width, view.height, BLOCKING_LIMIT_PIXELS);
    const canvas = pooled ?? createBitmap(view.width, view.height);
    try {
      for (const strip of stripsOf(canvas)) {
        fillBitmap(strip, isTransparent(query) ? 0 : packOpaque(query.background ?? WHITE));
        if (isLarge) await pause();
      }
      await this.drawLayers(canvas, query, pause);
      if (grids.length > 0 && !format.isVector) drawGrids(canvas, view, grids, gridOptionsOf(query));
      if (query.swatch) drawLegend(canvas, query.swatch);
      if (query.message) drawMessage(canvas, query.message);
      return await format.encode(canvas, query);
    } finally {
      pooled?.release();
    }
  }

  /** The straight RGBA that a layer gives one pixel of a view, or undefined where it has no imagery. */
  async colourAt(
    view: View,
    layer: Layer,
    [column, row]: Point,
    resampling?: Resampling,
  ): Promise<number[] | undefined> {
    const [minX, maxY] = pixelToCrs(view, [column, row]);
    const [maxX, minY] = pixelToCrs(view, [column + 1, row + 1]);
    const canvas = createBitmap(1, 1);
    const pixelView = { crs: view.crs, box: { minX, minY, maxX, maxY }, width: 1, height: 1 };
    await this.drawLayers(canvas, { view: pixelView, layers: [layer], resampling }, nextTurn);
    return canvas.data[3] > 0 ? [...straightPixels(canvas)] : undefined;
  }

  private async drawLayers(
    canvas: Bitmap,
    query: Pick<MapQuery, 'view' | 'layers' | 'resampling' | 'symbolScale'>,
    pause: () => Promise<void>,
  ): Promise<void> {
    let isFirstBatch = true;
    for (const layer of visibleLayers(query)) {
      const resampling = query.resampling ?? layer.resampling;
      for (const mosaic of layer.mosaics) {
        for (const { steps, tiles } of batchesOf(planWarpSteps(query.view, mosaic))) {
          if (!isFirstBatch) await pause();
          isFirstBatch = false;
          await this.cache.withTiles(mosaic, [...tiles.values()], (bitmapByKey) => {
            for (const { cell, tiles, clip, reach } of steps) {
              const bitmaps = tiles.flatMap((tile) => bitmapByKey.get(tileKey(tile)) ?? []);
              if (bitmaps.length > 0) warp(canvas, cell, { bitmaps, clip, reach, resampling });
            }
          });
        }
      }
    }
  }
}
