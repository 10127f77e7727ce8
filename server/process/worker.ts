import { jpegCodec } from '../../raster/jpeg.js';
import { openServedStore } from '../../tilestore/open-store.js';
import { buildApp } from '../app.js';
import type { ServerConfig } from '../config.js';
import type { MetricsSource } from '../monitoring/routes.js';
import { createService } from '../service.js';
import { drainerOf } from './drain.js';
import { CONFIG_VARIABLE, type ToPrimary, type ToWorker } from './messages.js';

function tell(message: ToPrimary): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve));
}

function nextMessage<Type extends ToWorker['type']>(type: Type): Promise<Extract<ToWorker, { type: Type }>> {
  return new Promise((resolve) => {
    const listener = (message: ToWorker): void => {
      if (message.type !== type) return;
      process.off('message', listener);
      resolve(message as Extract<ToWorker, { type: Type }>);
    };
    process.on('message', listener);
  });
}

/** The primary gathers every worker's metrics. Scrapes that overlap share one answer. */
const wholeServerMetrics: MetricsSource = (own) => {
  process.on('message', async ({ type }: ToWorker) => {
    if (type === 'want own metrics')
      await tell({ type: 'own metrics', metrics: await own.getMetricsAsJSON() });
  });
  let pending: Promise<Extract<ToWorker, { type: 'metrics' }>> | undefined;
  return async () => {
    if (!pending) {
      pending = nextMessage('metrics').finally(() => (pending = undefined));
      void tell({ type: 'want metrics' });
    }
    return (await pending).text;
  };
};

function explain(error: NodeJS.ErrnoException, { host, port }: ServerConfig): string {
  if (error.code === 'EADDRINUSE')
    return `Port ${port} is in use on ${host}. Stop what uses it, or choose another with --port.`;
  if (!/^(bind|listen|getaddrinfo)$/.test(error.syscall ?? '')) return error.message;
  return `Cannot listen on ${host}, port ${port} (${error.code}). Choose an address of this machine with --host, and a port above 1023 with --port.`;
}

async function serve(config: ServerConfig): Promise<void> {
  const stopped = nextMessage('stop');
  const store = await openServedStore(config.store, config.replica, undefined, console.error);
  const service = createService(store, { ...config, cacheMb: config.cacheMb / config.workers });
  const app = await buildApp(service, config, wholeServerMetrics);
  const drain = drainerOf(app.server);
  // Fastify logs the address at level info, and the primary has said it already.
  app.log.level = 'error';
  await app.listen({ host: config.host, port: config.port });
  app.log.level = config.logLevel;
  await tell({ type: 'listening', fallback: jpegCodec.shortfall });
  await stopped;
  await drain();
  await store.close();
}

// Ctrl-C and systemd signal the whole group. The primary says when to stop.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined);

// Maps matter more than a log that nobody reads.
process.stderr.on('error', () => undefined);

const config: ServerConfig = JSON.parse(process.env[CONFIG_VARIABLE] ?? '');
try {
  await serve(config);
  process.exit(0);
} catch (error) {
  await tell({ type: 'failed', message: explain(error as Error, config) });
  process.exit(1);
}
