// Shares an export's tiles among threads, and hands them back in their order.
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { type ExportLevel, type TileIndex, tileView } from './level.js';
import type { TileParts } from './tile-encodings.js';
import type { TileNotice, TileRecipe, TileReply } from './tile-thread.js';

/** 64 web tiles, which share most of their stored tiles. */
const BATCH_PIXELS = 2 ** 22;
/** Each has its own cache and its own connection to the store, which a database counts against its limit. */
const MOST_THREADS = 8;
/** One to draw, and the next ready for when it is done. */
const BATCHES_PER_THREAD = 2;

export interface PlannedTile {
  readonly level: ExportLevel;
  readonly index: TileIndex;
}

export interface DrawnTile extends PlannedTile {
  readonly parts: TileParts;
}

class TileThread {
  readonly waiting: ((reply: TileReply) => void)[] = [];
  private readonly worker: Worker;
  private readonly exited: Promise<unknown>;
  private failure: TileReply | undefined;

  constructor(recipe: TileRecipe, onNotice: (line: string) => void) {
    this.worker = new Worker(new URL('tile-thread.js', import.meta.url), { workerData: recipe });
    this.worker.on('message', (message: TileReply | TileNotice) => {
      if ('notice' in message) onNotice(message.notice);
      else this.waiting.shift()?.(message);
    });
    this.worker.on('error', ({ message }) => {
      this.failure = { error: message };
      for (const settle of this.waiting.splice(0)) settle(this.failure);
    });
    this.exited = new Promise((resolve) => this.worker.on('exit', resolve));
  }

  async draw(tiles: readonly PlannedTile[]): Promise<DrawnTile[]> {
    this.worker.postMessage(tiles.map(({ level, index }) => ({ ...tileView(level, index), crs: undefined })));
    const reply = this.failure ?? (await new Promise<TileReply>((resolve) => this.waiting.push(resolve)));
    if ('error' in reply) throw new Error(reply.error);
    return tiles.map((tile, at) => ({ ...tile, parts: reply.tiles[at] }));
  }

  async close(): Promise<void> {
    this.worker.postMessage([]);
    await this.exited;
  }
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
  private readonly threads: TileThread[] = [];
  private readonly mostThreads = Math.min(availableParallelism(), MOST_THREADS);
  private readonly notices = new Set<string>();

  constructor(
    private readonly recipe: TileRecipe,
    private readonly onNotice: (line: string) => void,
  ) {}

  /** It draws only a few batches ahead of its reader. */
  async *draw(tiles: Iterable<PlannedTile>): AsyncGenerator<DrawnTile[]> {
    const pending: Promise<DrawnTile[]>[] = [];
    for (const batch of batchesOf(tiles, BATCH_PIXELS / this.recipe.tilePixels ** 2)) {
      const drawing = this.leastBusy().draw(batch);
      // A failure is thrown when its turn comes.
      drawing.catch(() => undefined);
      if (pending.push(drawing) >= BATCHES_PER_THREAD * this.mostThreads) yield* pending.splice(0, 1);
    }
    yield* pending;
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.close()));
  }

  /** Every thread meets the same outage. */
  private notice(line: string): void {
    if (!this.notices.has(line)) this.onNotice(line);
    this.notices.add(line);
  }

  private leastBusy(): TileThread {
    if (this.threads.length < this.mostThreads && this.threads.every(({ waiting }) => waiting.length > 0))
      this.threads.push(new TileThread(this.recipe, (line) => this.notice(line)));
    return this.threads.reduce((best, each) => (each.waiting.length < best.waiting.length ? each : best));
  }
}
