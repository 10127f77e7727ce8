import type { ServerResponse } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LinkedFileError, UnfinishedReadError } from '../../render/linked-tiles.js';
import { untilAborted } from '../../runtime/until-aborted.js';
import { UnreadableFileError } from '../../sources/remote/remote-file.js';
import type { ServiceConfig } from '../config.js';
import { HttpError } from './failure.js';
import { createLanes, type Lane } from './lanes.js';

/** Finished maps that clients have yet to read. */
const MAX_UNSENT_BYTES = 128 * 2 ** 20;
/** nginx's status for a client that left. It shows in the metrics, and nobody receives it. */
export const CLIENT_GONE = 499;

/** What the queue needs to know of a map. */
export interface Drawing {
  readonly pixels: number;
  readonly response: ServerResponse;
  /** Since the request came. */
  readonly elapsedMs: number;
  /** The topmost of its layers that has linked files. */
  readonly linkedLayer?: string;
}

/** Gives each map its turn and its lifetime. */
export class RenderQueue {
  private readonly lanes: readonly Lane[];
  /** Responses that hold a finished map, oldest first, with its size. */
  private readonly unsent = new Map<ServerResponse, number>();
  private unsentBytes = 0;

  constructor(private readonly config: Pick<ServiceConfig, 'maxQueue' | 'renderTimeout'>) {
    this.lanes = createLanes(config.maxQueue);
  }

  get waiting(): number {
    return this.lanes.reduce((sum, { waiters }) => sum + waiters.size, 0);
  }

  /** The signal aborts when the client has gone or the time is up. The map keeps its slot until `work` has settled. */
  async run<Result>(drawing: Drawing, work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const { pixels, response, elapsedMs, linkedLayer } = drawing;
    const [lane] = this.lanes.filter(({ limits }) => pixels <= limits.maxPixels);
    const turn = lane.enter(linkedLayer);
    const lifetime = new AbortController();
    const { signal } = lifetime;
    const onClose = (): void => lifetime.abort(new HttpError(CLIENT_GONE, 'The client has gone.'));
    const leftMs = Math.max(this.config.renderTimeout * 1000 - elapsedMs, 0);
    let hasBegun = false;
    const timer = setTimeout(() => lifetime.abort(this.timedOut(drawing, hasBegun)), leftMs);
    response.once('close', onClose);
    try {
      if (response.destroyed) onClose();
      if (turn.begun) await untilAborted(turn.begun, signal);
      // Requests that have arrived are read first. Otherwise they would wait, uncounted, in their sockets.
      await nextTurn();
      signal.throwIfAborted();
      hasBegun = true;
      return await work(signal);
    } catch (error) {
      throw error instanceof UnfinishedReadError ? this.explain(error, signal.reason) : error;
    } finally {
      clearTimeout(timer);
      response.off('close', onClose);
      turn.leave();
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

  private forget(response: ServerResponse): void {
    this.unsentBytes -= this.unsent.get(response) ?? 0;
    this.unsent.delete(response);
  }

  private get limit(): string {
    return `this server's limit of ${this.config.renderTimeout} s (--render-timeout)`;
  }

  private timedOut({ linkedLayer }: Drawing, hasBegun: boolean): HttpError {
    if (hasBegun)
      return new HttpError(
        503,
        `The map took longer than ${this.limit}. Ask for a smaller one, or try again.`,
      );
    const others = linkedLayer ? 'other maps of linked files, whose host may be slow' : 'other maps';
    return new HttpError(503, `The map waited longer than ${this.limit} behind ${others}. Try again later.`);
  }

  private explain({ pyramid }: UnfinishedReadError, reason: HttpError): Error {
    if (reason.status === CLIENT_GONE) return reason;
    const message = `its host had not sent it within ${this.limit}. Try again later.`;
    return new LinkedFileError(pyramid, new UnreadableFileError(message, { retryAfterMs: 0 }));
  }
}
