import { BLOCKING_LIMIT_PIXELS, type Pause } from '../raster/bitmap.js';
import type { Resampling } from '../raster/warp.js';
import type { Piece } from '../raster/window.js';
import type { Canvas } from './canvas.js';
import type { KeyedTile, PiecesByKey, TileCache, TileLease } from './tile-cache.js';
import type { WarpStep } from './warp-steps.js';

/** Bounds both the memory that one map holds and the time for which it keeps the thread. */
const TILES_PER_BATCH = 48;

interface Batch {
  readonly steps: WarpStep[];
  readonly tiles: Map<string, KeyedTile>;
  pixels: number;
}

/** Most maps are one batch, and so one round trip to the store. */
function batchesOf(steps: readonly WarpStep[]): Batch[] {
  const batches: Batch[] = [];
  let batch: Batch | undefined;
  for (const step of steps) {
    if (!batch || batch.tiles.size >= TILES_PER_BATCH || batch.pixels >= BLOCKING_LIMIT_PIXELS) {
      batch = { steps: [], tiles: new Map(), pixels: 0 };
      batches.push(batch);
    }
    batch.steps.push(step);
    batch.pixels += step.cell.width * step.cell.height;
    for (const tile of step.tiles) batch.tiles.set(tile.key, tile);
    for (const { tile } of step.neighbours ?? []) batch.tiles.set(tile.key, tile);
  }
  return batches;
}

function drawWarps(
  canvas: Pick<Canvas, 'draw'>,
  steps: readonly WarpStep[],
  piecesByKey: PiecesByKey,
  resampling: Resampling,
): void {
  for (const { cell, tiles, neighbours, clip, reach } of steps) {
    const pieces: Piece[] = [];
    let isSolid = !neighbours;
    for (const { key } of tiles) {
      const own = piecesByKey.get(key) ?? [];
      pieces.push(...own);
      isSolid &&= own.length > 0;
    }
    if (pieces.length === 0) continue;
    for (const { tile, offset } of neighbours ?? []) {
      for (const { pixels, left, top } of piecesByKey.get(tile.key) ?? [])
        pieces.push({ pixels, left: left + offset[0], top: top + offset[1] });
    }
    canvas.draw(cell, { pieces, clip, reach, resampling }, isSolid);
  }
}

function batchesAtOnceFor(steps: readonly WarpStep[], cache: TileCache): number {
  let most = 1;
  for (const { tiles } of steps) {
    if (tiles.length > 0) most = Math.max(most, cache.sourceOf(tiles[0].pyramid).batchesAtOnce);
  }
  return most;
}

interface StepTools {
  readonly cache: TileCache;
  readonly resampling: Resampling;
  readonly pause: Pause;
  readonly signal?: AbortSignal;
  /** The parts of a step that are worth drawing, once its tiles are there and the steps before it are drawn. */
  readonly partsOf?: (step: WarpStep, piecesByKey: PiecesByKey) => readonly WarpStep[];
}

/**
 * Draws the steps over the canvas, in order. Only this loop draws, so nothing touches the canvas once it has ended.
 * Canvases are pooled, so a late stroke would land in another client's map.
 */
export async function drawSteps(
  canvas: Pick<Canvas, 'draw'>,
  steps: readonly WarpStep[],
  { cache, resampling, pause, signal, partsOf = (step) => [step] }: StepTools,
): Promise<void> {
  const batches = batchesOf(steps);
  const batchesAtOnce = batchesAtOnceFor(steps, cache);
  // The first is the current batch's.
  const leases: TileLease[] = [];
  try {
    for (const [index, batch] of batches.entries()) {
      if (index > 0) await pause();
      for (const { tiles } of batches.slice(index + leases.length, index + batchesAtOnce))
        leases.push(cache.lease([...tiles.values()]));
      const piecesByKey = await leases[0].pieces(signal);
      for (const step of batch.steps) drawWarps(canvas, partsOf(step, piecesByKey), piecesByKey, resampling);
      leases.shift()?.release();
    }
  } finally {
    for (const lease of leases) lease.release();
  }
}
