// Draws a query's imagery onto a canvas that holds its background.
// Ranks are drawn from the top down, and each is cut to the gaps that are left before its tiles are read. So covered
// imagery costs nothing. Only its tiles tell where a pyramid is empty inside its box, so those under a gap are read
// once, and their masks are kept.
import type { Pause } from '../raster/bitmap.js';
import { untilAborted } from '../runtime/until-aborted.js';
import type { Canvas } from './canvas.js';
import { drawSteps } from './draw-steps.js';
import { type MapQuery, visibleLayers } from './map-query.js';
import { planRank, ranksOf } from './plan.js';
import type { SourceCache } from './source-cache.js';
import { StackCanvas } from './stack-canvas.js';
import type { TileCache } from './tile-cache.js';
import type { TileMasks } from './tile-masks.js';
import { regionsOf } from './view-mesh.js';
import { VisibleSteps } from './visible-steps.js';
import type { WarpStep } from './warp-steps.js';

export interface DrawingTools {
  readonly cache: TileCache;
  readonly sourceCache: SourceCache;
  readonly masks: TileMasks;
  readonly pause: Pause;
  readonly signal: AbortSignal | undefined;
}

export async function drawLayers(
  canvas: Canvas,
  query: Pick<MapQuery, 'view' | 'layers' | 'resampling' | 'symbolScale'>,
  backgroundPixel: number,
  { cache, sourceCache, masks, pause, signal }: DrawingTools,
): Promise<void> {
  const { view } = query;
  const ranks = visibleLayers(query)
    .flatMap((layer) =>
      ranksOf(layer.mosaics).map((mosaics) => ({
        mosaics,
        regions: mosaics.flatMap((mosaic) => regionsOf(view, mosaic)),
        tools: { cache, pause, signal, resampling: query.resampling ?? layer.resampling },
      })),
    )
    .filter(({ regions }) => regions.length > 0);
  if (ranks.length === 0) return;
  // Planning touches no canvas, so a map need not wait for its reads in order to stop.
  const plan = ({ mosaics, tools }: (typeof ranks)[number]): Promise<WarpStep[]> =>
    untilAborted(planRank(view, mosaics, tools.resampling, sourceCache, pause), signal);
  if (ranks.length === 1) return drawSteps(canvas, await plan(ranks[0]), ranks[0].tools);

  const stack = new StackCanvas(canvas, { left: 0, top: 0, width: view.width, height: view.height });
  const visible = new VisibleSteps(stack.gaps, masks);
  for (const rank of ranks.reverse()) {
    const { regions, tools } = rank;
    if (!regions.some(({ rect }) => stack.gaps.touches(rect))) continue;
    if (stack.isBeneath) await pause();
    const steps = await plan(rank);
    if (stack.isBeneath) {
      const parts = steps.flatMap((step) => visible.partsToRead(step)).reverse();
      await drawSteps(stack, parts, { ...tools, partsOf: (part, tiles) => visible.partsToDraw(part, tiles) });
    } else await drawSteps(stack, steps, tools);
    stack.endRank();
  }
  stack.finish(backgroundPixel);
}
