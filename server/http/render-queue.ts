import type { ServerResponse } from 'node:http';
import { BLOCKING_LIMIT_PIXELS } from '../../raster/bitmap.js';
import type { ServerConfig } from '../config.js';
import { HttpError } from './failure.js';

/**
 * Each size of map has a lane, so that none waits behind a much larger one. Small maps overlap only to hide the
 * store's latency. Larger ones go singly, since each holds a canvas, and fewer of them may wait.
 */
const LANES = [
  { maxPixels: BLOCKING_LIMIT_PIXELS, slots: 8, shareOfQueue: 1 },
  // A screen of 2560 x 1600, and then one of 4K or an A4 print.
  { maxPixels: 4.2e6, slots: 1, shareOfQueue: 1 / 8 },
  { maxPixels: 10e6, slots: 1, shareOfQueue: 1 / 8 },
  { maxPixels: Infinity, slots: 1, shareOfQueue: 1 / 16 },
];
/** Finished maps that clients have yet to read. */
const MAX_UNSENT_BYTES = 128 * 2 ** 20;
/** nginx's status for a client that left. It shows in the metrics, and nobody receives it. */
export const CLIENT_GONE = 499;

interface Lane {
  readonly maxPixels: number;
  freeSlots: number;
  readonly maxWaiting: number;
  /** Oldest first. */
  readonly waiting: Set<() => void>;
}

/** Lets a few maps render at once, keeps a bounded number waiting, and refuses the rest. */
export class RenderQueue {
  private readonly lanesByGroup = new Map<string, readonly Lane[]>();
  /** Responses that hold a finished map, oldest first, with its size. */
  private readonly unsent = new Map<ServerResponse, number>();
  private unsentBytes = 0;

  constructor(private readonly config: Pick<ServerConfig, 'maxQueue' | 'renderTimeout'>) {}

  get waiting(): number {
    return [...this.lanesByGroup.values()].flat().reduce((sum, { waiting }) => sum + waiting.size, 0);
  }

  /** `work` gets a function that throws once the client has gone or the time is up. Each group has lanes of its own. */
  async run<Result>(
    pixels: number,
    response: ServerResponse,
    work: (checkpoint: () => void) => Promise<Result>,
    group: string = '',
  ): Promise<Result> {
    const deadline = performance.now() + this.config.renderTimeout * 1000;
    const checkpoint = (): void => {
      if (response.destroyed) throw new HttpError(CLIENT_GONE, 'The client has gone.');
      if (performance.now() > deadline) throw this.timedOut();
    };
    const [lane] = this.lanesOf(group).filter(({ maxPixels }) => pixels <= maxPixels);
    await this.takeSlot(lane, response);
    try {
      // Requests that have arrived are read first. Otherwise they would wait, uncounted, in their sockets.
      await new Promise(setImmediate);
      checkpoint();
      return await work(checkpoint);
    } finally {
      const [next] = lane.waiting;
      if (next) next();
      else lane.freeSlots++;
    }
  }

  /** Counts a finished map until it is sent. Past the bound, the clients that are furthest behind are dropped. */
  holdUntilSent(response: ServerResponse, bytes: number): void {
    if (response.destroyed) return;
    for (const slowest of this.unsent.keys()) {
      if (this.unsentBytes <= MAX_UNSENT_BYTES) break;
      this.forget(slowest);
      slowest.destroy();
    }
    this.unsent.set(response, bytes);
    this.unsentBytes += bytes;
    response.once('close', () => this.forget(response));
  }

  private lanesOf(group: string): readonly Lane[] {
    const lanes =
      this.lanesByGroup.get(group) ??
      LANES.map(({ maxPixels, slots, shareOfQueue }) => ({
        maxPixels,
        freeSlots: slots,
        maxWaiting: Math.ceil(this.config.maxQueue * shareOfQueue),
        waiting: new Set<() => void>(),
      }));
    this.lanesByGroup.set(group, lanes);
    return lanes;
  }

  private forget(response: ServerResponse): void {
    this.unsentBytes -= this.unsent.get(response) ?? 0;
    this.unsent.delete(response);
  }

  private timedOut(): HttpError {
    return new HttpError(
      503,
      `The map took longer than this server's limit of ${this.config.renderTimeout} s (--render-timeout). ` +
        'Ask for a smaller one, or try again.',
    );
  }

  private takeSlot(lane: Lane, response: ServerResponse): Promise<void> | undefined {
    if (lane.freeSlots > 0) return void lane.freeSlots--;
    if (lane.waiting.size >= lane.maxWaiting) {
      throw new HttpError(
        503,
        'The server is busy: its queue of maps is full (--max-queue). Try again shortly.',
      );
    }
    return new Promise((resolve, reject) => {
      const leave = (error?: Error): void => {
        lane.waiting.delete(start);
        clearTimeout(timer);
        response.off('close', onClose);
        if (error) reject(error);
        else resolve();
      };
      const start = (): void => leave();
      const onClose = (): void => leave(new HttpError(CLIENT_GONE, 'The client has gone.'));
      const timer = setTimeout(() => leave(this.timedOut()), this.config.renderTimeout * 1000);
      response.once('close', onClose);
      lane.waiting.add(start);
    });
  }
}
