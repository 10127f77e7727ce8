import type { Worker } from 'node:cluster';
import { AggregatorRegistry } from 'prom-client';
import type { ToPrimary, ToWorker } from './messages.js';

/** A worker that is stuck for so long is left out, so that the others can still be watched. */
const PATIENCE_MS = 2000;

/** None if the worker ends or is stuck. */
function metricsOf(worker: Worker): Promise<object[][]> {
  return new Promise((resolve) => {
    const finish = (metrics: object[][]): void => {
      clearTimeout(timer);
      worker.off('message', onMessage).off('disconnect', giveUp);
      resolve(metrics);
    };
    const giveUp = (): void => finish([]);
    const onMessage = (message: ToPrimary): void => {
      if (message.type === 'own metrics') finish([message.metrics]);
    };
    const timer = setTimeout(giveUp, PATIENCE_MS);
    worker.on('message', onMessage).on('disconnect', giveUp);
    worker.send({ type: 'want own metrics' } satisfies ToWorker, (error) => error && giveUp());
  });
}

/** Prometheus text, summed over the workers. prom-client's own gathering waits for workers that are still starting. */
export async function gatherMetrics(workers: Iterable<Worker>): Promise<string> {
  return AggregatorRegistry.aggregate((await Promise.all([...workers].map(metricsOf))).flat()).metrics();
}
