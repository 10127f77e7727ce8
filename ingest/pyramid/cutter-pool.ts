import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { SourceImage } from '../../sources/source-image.js';
import type { CutBlock } from './cut-block.js';
import type { BlockOrder, CutterReply } from './cutter-thread.js';

/** Each thread holds about 80 MB. More than four would outrun the one writer. */
export const THREADS: number = Math.min(availableParallelism(), 4);

interface Job {
  readonly order: Required<BlockOrder>;
  resolve(block: CutBlock): void;
  reject(error: unknown): void;
}

interface Thread {
  readonly worker: Worker;
  /** The one that it was last sent. A large file's has megabytes of offsets, so it is sent once. */
  image?: SourceImage;
}

/** A Buffer arrives from another thread as a plain array. */
function asBuffer({ buffer, byteOffset, byteLength }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

async function cutOn(thread: Thread, { image, ...order }: Job['order']): Promise<CutBlock> {
  thread.worker.postMessage({
    ...order,
    image: image === thread.image ? undefined : image,
  } satisfies BlockOrder);
  thread.image = image;
  const [reply] = (await once(thread.worker, 'message')) as [CutterReply];
  if ('error' in reply) throw new Error(reply.error);
  return {
    tiles: reply.tiles.map(({ address, data }) => ({ address, data: asBuffer(data) })),
    top: reply.top && { ...reply.top, data: asBuffer(reply.top.data) },
  };
}

/** Threads that cut blocks. Those of one image stay together in the queue, so that a thread keeps its cache. */
export class CutterPool {
  private readonly idle: Thread[] = [];
  private readonly queue: Job[] = [];
  private busyCount = 0;

  cut(order: Job['order']): Promise<CutBlock> {
    return new Promise((resolve, reject) => {
      const last = this.queue.findLastIndex((job) => job.order.image === order.image);
      this.queue.splice(last < 0 ? this.queue.length : last + 1, 0, { order, resolve, reject });
      if (this.busyCount < THREADS) void this.work();
    });
  }

  /** Call it when every block has been cut. */
  async close(): Promise<void> {
    await Promise.all(this.idle.splice(0).map(({ worker }) => worker.terminate()));
  }

  private async work(): Promise<void> {
    this.busyCount++;
    let thread = this.idle.pop();
    for (let job = this.queue.shift(); job; job = this.queue.shift()) {
      thread ??= { worker: new Worker(new URL('cutter-thread.js', import.meta.url)) };
      try {
        job.resolve(await cutOn(thread, job.order));
      } catch (error) {
        // The thread may have died, so the next block gets a new one.
        await thread.worker.terminate();
        thread = undefined;
        job.reject(error);
      }
    }
    if (thread) this.idle.push(thread);
    this.busyCount--;
  }
}
