// The routes of every protocol, which `serve` and the plugin both answer.
import type { FastifyInstance } from 'fastify';
import { guardRoutes } from './access/guarded-catalog.js';
import { addPlacesRoutes } from './places/routes.js';
import type { Service } from './service.js';
import { addTerraServiceRoutes } from './terraservice/routes.js';
import { addWmtsRoutes } from './tiles/wmts-routes.js';
import { addXyzRoutes } from './tiles/xyz-routes.js';
import { addViewerRoutes } from './viewer/routes.js';
import { addWmsRoutes } from './wms/routes.js';

/** Bodies reach the routes as text, whatever type they claim: WMS forms and SOAP are labelled every which way. */
export function readBodiesAsText(scope: FastifyInstance): void {
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('*', { parseAs: 'string' }, (_request, body, done) => done(null, body));
}

/** Errors repeat a client's text, which a browser must never take for a page. */
export function forbidSniffing(scope: FastifyInstance): void {
  scope.addHook('onRequest', (_request, reply, done) => {
    reply.header('x-content-type-options', 'nosniff');
    done();
  });
}

/** In a scope of their own, so that only they look for a key. */
export async function addServiceRoutes(app: FastifyInstance, service: Service): Promise<void> {
  await app.register(async (scope) => {
    guardRoutes(scope, service.catalog);
    addWmsRoutes(scope, service);
    addWmtsRoutes(scope, service);
    addXyzRoutes(scope, service);
    addPlacesRoutes(scope, service);
    addTerraServiceRoutes(scope, service);
    addViewerRoutes(scope, service);
  });
}
