import { Worker } from 'node:worker_threads';
import { TerrawmsError } from './errors.js';
import type { FromThread, ToThread } from './thread-messages.js';

/** One to work on, and the next at hand for when that is done. */
export const ORDERS_PER_THREAD = 2;

interface Job<Setting, Order, Result> {
  readonly setting: Setting;
  readonly order: Order;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

interface Thread<Setting, Order, Result> {
  readonly worker: Worker;
  readonly exited: Promise<unknown>;
  /** Oldest first. */
  readonly jobs: Job<Setting, Order, Result>[];
  setting?: Setting;
}

/**
 * Threads that run a script which calls `answerOrders`. They start as they are needed. Many orders share a setting, which
 * may be large and costly to prepare. So a thread is sent it once, and those orders stay together in the queue.
 */
export class ThreadPool<Setting extends object, Order, Result> {
  private readonly threads = new Set<Thread<Setting, Order, Result>>();
  private readonly queue: Job<Setting, Order, Result>[] = [];

  constructor(
    private readonly script: URL,
    private readonly mostThreads: number,
    private readonly onNotice?: (line: string) => void,
  ) {}

  run(setting: Setting, order: Order): Promise<Result> {
    return new Promise((resolve, reject) => {
      const lastAlike = this.queue.findLastIndex((job) => job.setting === setting);
      const place = lastAlike < 0 ? this.queue.length : lastAlike + 1;
      this.queue.splice(place, 0, { setting, order, resolve, reject });
      this.handOut();
    });
  }

  /** Orders that are not done yet fail. */
  async close(): Promise<void> {
    for (const job of this.queue.splice(0)) job.reject(new Error('The threads were stopped.'));
    const threads = [...this.threads];
    for (const { worker } of threads) worker.postMessage({ type: 'stop' } satisfies ToThread<Setting, Order>);
    await Promise.all(threads.map(({ exited }) => exited));
  }

  private handOut(): void {
    while (this.queue.length > 0) {
      const thread = this.threadWithRoom();
      if (!thread) return;
      const [job] = this.queue.splice(0, 1);
      const setting = job.setting === thread.setting ? undefined : job.setting;
      thread.worker.postMessage({ type: 'order', setting, order: job.order } satisfies ToThread<
        Setting,
        Order
      >);
      thread.setting = job.setting;
      thread.jobs.push(job);
    }
  }

  private threadWithRoom(): Thread<Setting, Order, Result> | undefined {
    const [leastBusy] = [...this.threads].sort((a, b) => a.jobs.length - b.jobs.length);
    if (leastBusy?.jobs.length === 0) return leastBusy;
    if (this.threads.size < this.mostThreads) return this.startThread();
    return leastBusy.jobs.length < ORDERS_PER_THREAD ? leastBusy : undefined;
  }

  private startThread(): Thread<Setting, Order, Result> {
    // The flags of a program that uses the library, such as --input-type, may not suit a thread.
    const worker = new Worker(this.script, { execArgv: [] });
    const exited = new Promise((resolve) => worker.once('exit', resolve));
    const thread: Thread<Setting, Order, Result> = { worker, exited, jobs: [] };
    let failure = new Error('A thread ended before its work was done.');
    worker.on('message', (message: FromThread<Result>) => this.receive(thread, message));
    worker.on('error', (error) => {
      failure = error;
    });
    worker.once('exit', () => {
      this.threads.delete(thread);
      for (const job of thread.jobs) job.reject(failure);
      this.handOut();
    });
    this.threads.add(thread);
    return thread;
  }

  private receive(thread: Thread<Setting, Order, Result>, message: FromThread<Result>): void {
    if (message.type === 'notice') {
      this.onNotice?.(message.line);
      return;
    }
    const job = thread.jobs.shift();
    if (message.type === 'result') job?.resolve(message.result);
    else if (message.kind) job?.reject(new TerrawmsError(message.kind, message.message));
    else job?.reject(new Error(message.message));
    this.handOut();
  }
}
