// The app that `serve` runs: the service's routes, and all that a server of our own needs around them.
import type { IncomingMessage } from 'node:http';
import Fastify, { type FastifyInstance, type HTTPMethods, LogController } from 'fastify';
import { withoutKeys } from './access/presented-key.js';
import type { ServerConfig } from './config.js';
import { connectionOptions, limitRequests } from './http/connection-limits.js';
import { allowOrigins } from './http/cors.js';
import { HttpError, sendTextFailure } from './http/failure.js';
import { addMonitoringRoutes, type MetricsSource } from './monitoring/routes.js';
import { addServiceRoutes, forbidSniffing, readBodiesAsText } from './routes.js';
import type { Service } from './service.js';

const NOT_FOUND =
  'There is nothing at this path. The viewer is at /, WMS at /wms, WMTS at /wmts and tiles at /tiles/{layer}/{z}/{x}/{y}.png.';

/** A proxy may pass on the public URL's path, or take it off. Both work. */
function withoutPrefix(app: FastifyInstance, { url = '/', method }: IncomingMessage, prefix: string): string {
  if (prefix === '' || !url.startsWith(prefix) || !/^([/?]|$)/.test(url.slice(prefix.length))) return url;
  const isRoute = app.findRoute({ method: method as HTTPMethods, url });
  return isRoute ? url : url.slice(prefix.length).replace(/^\/?/, '/');
}

function logRequests(app: FastifyInstance): void {
  app.addHook('onResponse', ({ method, url, ip, log }, { statusCode, elapsedTime }, done) => {
    log.debug({ method, url, ip, statusCode, milliseconds: Math.round(elapsedTime) }, 'request');
    done();
  });
}

export async function buildApp(
  service: Service,
  config: ServerConfig,
  metricsSource: MetricsSource = (own) => () => own.metrics(),
): Promise<FastifyInstance> {
  const prefix = config.publicUrl ? new URL(config.publicUrl).pathname.replace(/\/$/, '') : '';
  const app: FastifyInstance = Fastify({
    ...connectionOptions(config),
    logger: { level: config.logLevel, stream: process.stderr, hooks: { streamWrite: withoutKeys } },
    logController: new LogController({ disableRequestLogging: true }),
    rewriteUrl: (request) => withoutPrefix(app, request, prefix),
    frameworkErrors: (error, _request, reply) => sendTextFailure(reply, error),
    routerOptions: {
      caseSensitive: false,
      ignoreTrailingSlash: true,
      ignoreDuplicateSlashes: true,
      maxParamLength: config.maxUrlBytes,
      // Routes read the query through Parameters, since Fastify's parser is too strict for real clients.
      querystringParser: () => ({}),
    },
  });

  allowOrigins(app, config.corsOrigin);
  limitRequests(app, config);
  readBodiesAsText(app);
  forbidSniffing(app);
  if (['debug', 'trace'].includes(config.logLevel)) logRequests(app);
  app.setErrorHandler((error, _request, reply) => sendTextFailure(reply, error));
  app.setNotFoundHandler((_request, reply) => sendTextFailure(reply, new HttpError(404, NOT_FOUND)));

  addMonitoringRoutes(app, service, metricsSource);
  await addServiceRoutes(app, service);
  return app;
}
