// /health, /ready and /metrics.
import type { FastifyInstance, FastifyReply } from 'fastify';
import { Registry } from 'prom-client';
import { StoreUnavailableError } from '../../tilestore/errors.js';
import type { Service } from '../service.js';
import { collectMetrics } from './metrics.js';

/** Given this worker's metrics, returns a function that reads those of the whole server. */
export type MetricsSource = (own: Registry) => () => Promise<string>;

function sendStatus(
  reply: FastifyReply,
  text: string,
  type: string = 'text/plain; charset=utf-8',
): FastifyReply {
  return reply.header('cache-control', 'no-store').type(type).send(text);
}

export function addMonitoringRoutes(
  app: FastifyInstance,
  service: Service,
  metricsSource: MetricsSource,
): void {
  const readMetrics = metricsSource(collectMetrics(app, service));
  app.get('/metrics', async (_request, reply) =>
    sendStatus(reply, await readMetrics(), Registry.PROMETHEUS_CONTENT_TYPE),
  );
  app.get('/health', (_request, reply) => sendStatus(reply, 'ok\n'));
  app.get('/ready', async (_request, reply) => {
    await service.store.readRevision().catch((error: Error) => {
      throw new StoreUnavailableError(error.message);
    });
    return sendStatus(reply, 'ready\n');
  });
}
