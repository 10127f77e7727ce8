import type { FastifyInstance } from 'fastify';
import { WMS_1_1_1 } from '../../capabilities/wms-versions.js';
import { Parameters } from '../http/parameters.js';
import type { Service } from '../service.js';
import { addWmsEndpoint, getMap } from '../wms/routes.js';
import { withStandardNames } from './themes.js';

export function addWmsAliases(app: FastifyInstance, service: Service): void {
  app.register(async (scope) => {
    // These clients have TerraServer's layer names built in. Everything but their maps is as at /wms.
    scope.addHook('preHandler', async (request, reply) => {
      const parameters = Parameters.of(request);
      if (parameters.optional('REQUEST')?.toLowerCase() !== 'getmap') return undefined;
      await service.catalog.use(reply, (catalog) =>
        getMap(service, reply, parameters, withStandardNames(catalog)),
      );
      return reply;
    });
    for (const path of ['/ogcmap.ashx', '/ogcmap6.ashx', '/ogcwms.ashx'])
      addWmsEndpoint(scope, service, { path, defaultVersion: WMS_1_1_1 });
    addWmsEndpoint(scope, service, {
      path: '/ogccapabilities.ashx',
      defaultVersion: WMS_1_1_1,
      defaultRequest: 'GetCapabilities',
    });
  });
}
