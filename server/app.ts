import type { IncomingMessage } from 'node:http';
import cors from '@fastify/cors';
import Fastify, { type FastifyInstance, type HTTPMethods, LogController } from 'fastify';
import { guardRoutes } from './access/guarded-catalog.js';
import { withoutKeys } from './access/presented-key.js';
import type { ServerConfig } from './config.js';
import { connectionOptions, limitRequests } from './http/connection-limits.js';
import { HttpError, sendTextFailure } from './http/failure.js';
import { addMonitoringRoutes, type MetricsSource } from './monitoring/routes.js';
import { addPlacesRoutes } from './places/routes.js';
import type { Service } from './service.js';
import { addTerraServiceRoutes } from './terraservice/routes.js';
import { addWmtsRoutes } from './tiles/wmts-routes.js';
import { addXyzRoutes } from './tiles/xyz-routes.js';
import { addViewerRoutes } from './viewer/routes.js';
import { addWmsRoutes } from './wms/routes.js';

const NOT_FOUND =
  'There is nothing at this path. The viewer is at /, WMS at /wms, WMTS at /wmts and tiles at /tiles/{layer}/{z}/{x}/{y}.png.';

/** A proxy may pass on the public URL's path, or take it off. Both work. */
function withoutPrefix(app: FastifyInstance, { url = '/', method }: IncomingMessage, prefix: string): string {
  if (prefix === '' || !url.startsWith(prefix) || !/^([/?]|$)/.test(url.slice(prefix.length))) return url;
  const isRoute = app.findRoute({ method: method as HTTPMethods, url });
  return isRoute ? url : url.slice(prefix.length).replace(/^\/?/, '/');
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

  await app.register(cors, {
    origin: config.corsOrigin.includes('*') ? '*' : [...config.corsOrigin],
    exposedHeaders: ['ETag', 'Retry-After'],
    maxAge: 86_400,
    strictPreflight: false,
  });
  limitRequests(app, config);
  app.addHook('onRequest', (_request, reply, done) => {
    reply.header('x-content-type-options', 'nosniff');
    done();
  });
  app.addHook('onResponse', ({ method, url, ip, log }, { statusCode, elapsedTime }, done) => {
    log.debug({ method, url, ip, statusCode, milliseconds: Math.round(elapsedTime) }, 'request');
    done();
  });
  app.setErrorHandler((error, _request, reply) => sendTextFailure(reply, error));
  app.setNotFoundHandler((_request, reply) => sendTextFailure(reply, new HttpError(404, NOT_FOUND)));

  addMonitoringRoutes(app, service, metricsSource);
  await app.register(async (scope) => {
    guardRoutes(scope, service.catalog);
    for (const addRoutes of [
      addWmsRoutes,
      addWmtsRoutes,
      addXyzRoutes,
      addPlacesRoutes,
      addTerraServiceRoutes,
      addViewerRoutes,
    ]) {
      addRoutes(scope, service);
    }
  });
  return app;
}
