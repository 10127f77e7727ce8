import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { CutBlock } from './cut-block.js';
import type { BlockOrder, CutterReply, CutterRequest } from './cutter-thread.js';

/** Each thread holds about 100 MB. More than these would outrun the one writer, and the 1 GB bound. */
const MAX_THREADS = 8;

interface Job {
  readonly order: BlockOrder;
  resolve(block: CutBlock): void;
  reject(error: unknown): void;
}

async function ask(thread: Worker, request: CutterRequest): Promise<CutBlock | undefined> {
  thread.postMessage(request);
  const [{ result, error }] = (await once(thread, 'message')) as [CutterReply];
  if (error !== undefined) throw new Error(error);
  return result;
}

/** Threads that cut the blocks of one source at a time, first come, first served. */
export class CutterPool {
  private readonly idle: Worker[] = [];
  private readonly busy = new Set<Promise<void>>();
  private readonly queue: Job[] = [];

  cut(order: BlockOrder): Promise<CutBlock> {
    return new Promise((resolve, reject) => {
      this.queue.push({ order, resolve, reject });
      if (this.busy.size >= Math.min(availableParallelism(), MAX_THREADS)) return;
      const running = this.work().finally(() => this.busy.delete(running));
      this.busy.add(running);
    });
  }

  /** Drops the blocks not yet begun, and has the threads let go of the source. */
  async endSource(): Promise<void> {
    this.queue.length = 0;
    await Promise.all(this.busy);
    await Promise.all(this.idle.map((thread) => ask(thread, 'close')));
  }

  async close(): Promise<void> {
    await Promise.all(this.idle.splice(0).map((thread) => thread.terminate()));
  }

  private async work(): Promise<void> {
    const thread = this.idle.pop() ?? new Worker(new URL('cutter-thread.js', import.meta.url));
    for (let job = this.queue.shift(); job; job = this.queue.shift()) {
      try {
        job.resolve((await ask(thread, job.order)) as CutBlock);
      } catch (error) {
        // The thread may have died, and the source is lost anyway.
        for (const lost of [job, ...this.queue.splice(0)]) lost.reject(error);
        await thread.terminate();
        return;
      }
    }
    this.idle.push(thread);
  }
}
