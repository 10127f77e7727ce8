// Adds the service's routes to someone else's app, and leaves the rest of that app as it is.
import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify';
import { DEFAULTS } from '../config.js';
import { closeWithSocket } from '../http/connection-limits.js';
import { allowOrigins } from '../http/cors.js';
import { sendTextFailure } from '../http/failure.js';
import { addServiceRoutes, forbidSniffing, readBodiesAsText } from '../routes.js';
import type { Service } from '../service.js';
import { keepKeysOutOfLog } from './keyless-log.js';

/** Only the app knows what its own hooks' errors mean, such as a redirect to its login page. So it answers those. */
function shareErrors(route: RouteOptions): void {
  const { handler, errorHandler = (error, _request, reply) => sendTextFailure(reply, error) } = route;
  const handled = new WeakSet<FastifyRequest>();
  route.handler = function (request, reply) {
    handled.add(request);
    return handler.call(this, request, reply);
  };
  route.errorHandler = function (error, request, reply) {
    // Fastify hands what is thrown here to the app's error handler.
    if (!handled.has(request)) throw error;
    return errorHandler.call(this, error, request, reply);
  };
}

/** The app may accept large uploads, but a query or a SOAP call is small, and is parsed in one go. */
function limitBody(route: RouteOptions): void {
  route.bodyLimit = DEFAULTS.maxBodyBytes;
}

function takeOverCors(route: RouteOptions): void {
  // The app's own @fastify/cors passes over a route with this setting.
  route.config = { ...route.config, cors: false };
  // Each path has one route for GET. A wildcard for OPTIONS would also take the app's paths.
  const methods = [route.method].flat();
  if (methods.includes('GET')) route.method = [...methods, 'OPTIONS'];
}

/** `scope` must be a plugin's own, since its body parsers and hooks are changed. */
export async function mountService(scope: FastifyInstance, service: Service): Promise<void> {
  const { corsOrigin } = service.config;
  keepKeysOutOfLog(scope);
  scope.addHook('onRoute', shareErrors);
  scope.addHook('onRoute', limitBody);
  if (corsOrigin) {
    scope.addHook('onRoute', takeOverCors);
    allowOrigins(scope, corsOrigin);
  }
  scope.addHook('onRequest', (request, reply, done) => {
    closeWithSocket(request.raw, reply.raw);
    done();
  });
  readBodiesAsText(scope);
  forbidSniffing(scope);
  await addServiceRoutes(scope, service);
}
