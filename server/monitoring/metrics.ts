import type { FastifyInstance } from 'fastify';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { CLIENT_GONE } from '../http/render-queue.js';
import type { Service } from '../service.js';

/** This worker's metrics. Each is a sum, so that those of all workers can be added up. */
export function collectMetrics(app: FastifyInstance, { queue, renderer, answers }: Service): Registry {
  const registry = new Registry();
  const named = (name: string, help: string): { name: string; help: string; registers: Registry[] } => ({
    name: `terrawms_${name}`,
    help,
    registers: [registry],
  });
  const gauge = (name: string, help: string, read: () => number): void => {
    const metric: Gauge = new Gauge({ ...named(name, help), collect: () => metric.set(read()) });
  };
  const counter = (name: string, help: string, read: () => number): void => {
    const metric: Counter = new Counter({
      ...named(name, help),
      collect: () => {
        metric.reset();
        metric.inc(read());
      },
    });
  };

  gauge('workers', 'Worker processes that are running.', () => 1);
  gauge('resident_memory_bytes', 'Resident memory of the workers.', process.memoryUsage.rss);
  gauge('queued_maps', 'Maps that wait for their turn.', () => queue.waiting);
  gauge('tile_cache_bytes', 'Decoded tiles in memory.', () => renderer.cache.bytes);
  counter('tile_cache_hits_total', 'Tiles found in memory.', () => renderer.cache.counts.hits);
  counter('tile_cache_misses_total', 'Tiles asked of the store.', () => renderer.cache.counts.misses);
  gauge('answer_cache_bytes', 'Finished maps in memory.', () => answers.bytes);
  counter('answer_cache_hits_total', 'Maps answered without being drawn again.', () => answers.hits);
  counter('cpu_seconds_total', 'Processor time of the workers.', () => {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  });

  const requests = new Counter({
    ...named('requests_total', 'Requests answered.'),
    labelNames: ['route', 'status'],
  });
  const durations = new Histogram({
    ...named('request_duration_seconds', 'From a request to the end of its answer.'),
    labelNames: ['route'],
    buckets: [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10],
  });
  // Not onResponse, which never comes for a client that has left.
  app.addHook('onRequest', (request, reply, done) => {
    const startedAt = performance.now();
    reply.raw.once('close', () => {
      // The route's pattern, not the URL, so that clients cannot add labels.
      const route = request.routeOptions.url ?? 'unknown';
      requests.inc({ route, status: reply.raw.writableEnded ? reply.statusCode : CLIENT_GONE });
      durations.observe({ route }, (performance.now() - startedAt) / 1000);
    });
    done();
  });
  return registry;
}
