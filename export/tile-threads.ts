// Shares an export's tiles among threads, and hands them back in their order.
import { availableParallelism } from 'node:os';
import { ORDERS_PER_THREAD, ThreadPool } from '../runtime/thread-pool.js';
import { untilAborted } from '../runtime/until-aborted.js';
import { type ExportLevel, type TileIndex, tileView } from './level.js';
import type { TileParts } from './tile-encodings.js';
import type { TileFrame, TileRecipe } from './tile-thread.js';

/** 64 web tiles, which share most of their stored tiles. */
const BATCH_PIXELS = 2 ** 22;
/** Each has its own cache and its own connection to the store, which a database counts against its limit. */
const MOST_THREADS = 8;

export interface PlannedTile {
  readonly level: ExportLevel;
  readonly index: TileIndex;
}

export interface DrawnTile extends PlannedTile {
  readonly parts: TileParts;
}

function* batchesOf(tiles: Iterable<PlannedTile>, size: number): Generator<PlannedTile[]> {
  let batch: PlannedTile[] = [];
  for (const tile of tiles) {
    if (batch.push(tile) < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}

export class TileThreads {
  private readonly mostThreads = Math.min(availableParallelism(), MOST_THREADS);
  private readonly pool = new ThreadPool<TileRecipe, TileFrame[], TileParts[]>(
    new URL('tile-thread.js', import.meta.url),
    this.mostThreads,
    (line) => this.notice(line),
  );
  private readonly notices = new Set<string>();

  constructor(
    private readonly recipe: TileRecipe,
    private readonly onNotice: (line: string) => void,
    private readonly signal?: AbortSignal,
  ) {}

  /** It draws only a few batches ahead of its reader. */
  async *draw(tiles: Iterable<PlannedTile>): AsyncGenerator<DrawnTile[]> {
    const pending: Promise<DrawnTile[]>[] = [];
    for (const batch of batchesOf(tiles, BATCH_PIXELS / this.recipe.tilePixels ** 2)) {
      const drawing = this.drawBatch(batch);
      // A failure is thrown when its turn comes.
      drawing.catch(() => undefined);
      pending.push(drawing);
      if (pending.length < ORDERS_PER_THREAD * this.mostThreads) continue;
      const [oldest] = pending.splice(0, 1);
      yield untilAborted(oldest, this.signal);
    }
    for (const drawing of pending) yield untilAborted(drawing, this.signal);
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  private async drawBatch(tiles: readonly PlannedTile[]): Promise<DrawnTile[]> {
    const frames = tiles.map(({ level, index }) => {
      const { box, width, height } = tileView(level, index);
      return { box, width, height };
    });
    const drawn = await this.pool.run(this.recipe, frames);
    return tiles.map((tile, at) => ({ ...tile, parts: drawn[at] }));
  }

  /** Every thread meets the same outage. */
  private notice(line: string): void {
    if (!this.notices.has(line)) this.onNotice(line);
    this.notices.add(line);
  }
}
