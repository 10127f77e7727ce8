// Starts, replaces and stops the worker processes. They share nothing but the port: each has its own read-only
// connections, catalog, queue and part of the caches.
import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { pino } from 'pino';
import type { ServerConfig } from '../config.js';
import { gatherMetrics } from './gather-metrics.js';
import { CONFIG_VARIABLE, type ToPrimary, type ToWorker, type WorkerFacts } from './messages.js';

/** Before another try at starting a worker that failed to. */
const RETRY_MS = 1000;
/** After the render timeout, for sending what was drawn. */
const STOP_GRACE_MS = 5000;
const WORKER_FLAGS = [
  // V8's default of 16 MB costs each worker 38 MB more, and is no faster.
  '--max-semi-space-size=4',
  // Each of V8's background threads keeps the memory that it has compiled in, and the workers use every core already.
  '--v8-pool-size=1',
];

function tell(worker: Worker, message: ToWorker): void {
  // A worker that has just died cannot be told, and need not be.
  worker.send(message, () => undefined);
}

/** The worker processes, which share one port. It must not be 0. One that dies is replaced. */
export class Workers {
  private readonly running = new Set<Worker>();
  private readonly listening = new Set<Worker>();
  private gathering: Promise<string> | undefined;
  private readonly log: pino.Logger;
  private isStopping = false;

  constructor(private readonly config: ServerConfig) {
    this.log = pino({ level: config.logLevel }, process.stderr);
    cluster.setupPrimary({
      exec: fileURLToPath(new URL('worker.js', import.meta.url)),
      args: [],
      execArgv: [...WORKER_FLAGS, ...process.execArgv],
    });
  }

  /** Resolves when all of them listen. */
  async start(): Promise<WorkerFacts> {
    try {
      return (await Promise.all(Array.from({ length: this.config.workers }, () => this.startOne())))[0];
    } catch (error) {
      await this.stop();
      throw error;
    }
  }

  /** Lets the requests in flight finish. */
  async stop(): Promise<void> {
    this.isStopping = true;
    const workers = [...this.running];
    for (const worker of workers) {
      if (this.listening.has(worker)) tell(worker, { type: 'stop' });
      else worker.process.kill('SIGKILL');
    }
    const overdue = setTimeout(
      () => {
        for (const worker of this.running) worker.process.kill('SIGKILL');
      },
      this.config.renderTimeout * 1000 + STOP_GRACE_MS,
    );
    await Promise.all(workers.map((worker) => once(worker, 'exit')));
    clearTimeout(overdue);
  }

  private startOne(): Promise<WorkerFacts> {
    const worker = cluster.fork({
      [CONFIG_VARIABLE]: JSON.stringify(this.config),
    });
    this.running.add(worker);
    // Sending to a worker that has died. Its exit is what gets reported.
    worker.on('error', () => undefined);
    return new Promise((resolve, reject) => {
      worker.on('message', (message: ToPrimary) => {
        if (message.type === 'want metrics') void this.sendMetrics(worker);
        if (message.type === 'failed') reject(new Error(message.message));
        if (message.type !== 'listening') return;
        this.listening.add(worker);
        resolve(message);
      });
      worker.on('exit', (code, signal) => {
        this.running.delete(worker);
        if (!this.listening.delete(worker))
          return reject(new Error(`A worker ended as it started (${signal ?? code}).`));
        if (this.isStopping) return;
        this.log.error({ worker: worker.process.pid, code, signal }, 'a worker died; starting another');
        this.replace();
      });
    });
  }

  private replace(): void {
    this.startOne().catch((error: Error) => {
      if (this.isStopping) return;
      this.log.error({ cause: error.message }, 'a worker could not start; trying again');
      setTimeout(() => this.isStopping || this.replace(), RETRY_MS);
    });
  }

  /** Scrapes that overlap share one answer. */
  private async sendMetrics(worker: Worker): Promise<void> {
    this.gathering ??= gatherMetrics(this.listening).finally(() => (this.gathering = undefined));
    tell(worker, { type: 'metrics', text: await this.gathering });
  }
}
