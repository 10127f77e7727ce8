import type { FastifyInstance } from 'fastify';
import { WMS_1_1_1 } from '../../capabilities/wms-versions.js';
import { Parameters } from '../http/parameters.js';
import { sendMap } from '../http/send-map.js';
import type { Service } from '../service.js';
import { parseGetMap } from '../wms/parse-map.js';
import { addWmsEndpoint } from '../wms/routes.js';
import { mapVersion } from '../wms/version.js';
import { withStandardNames } from './themes.js';

export function addWmsAliases(app: FastifyInstance, service: Service): void {
  app.register(async (scope) => {
    // These clients have TerraServer's layer names built in. Everything but their maps is as at /wms.
    scope.addHook('preHandler', async (request, reply) => {
      const parameters = Parameters.of(request);
      if (parameters.optional('REQUEST')?.toLowerCase() !== 'getmap') return undefined;
      await service.catalog.use(reply, (catalog) =>
        sendMap(
          service,
          reply,
          parseGetMap(parameters, mapVersion(parameters), withStandardNames(catalog), service.config),
        ),
      );
      return reply;
    });
    for (const path of ['/ogcmap.ashx', '/ogcmap6.ashx'])
      addWmsEndpoint(scope, service, { path, defaultVersion: WMS_1_1_1 });
    addWmsEndpoint(scope, service, {
      path: '/ogccapabilities.ashx',
      defaultVersion: WMS_1_1_1,
      defaultRequest: 'GetCapabilities',
    });
  });
}
