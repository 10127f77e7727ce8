import type { FastifyInstance } from 'fastify';
import { WMS_1_1_1 } from '../../capabilities/wms-versions.js';
import { Parameters } from '../http/parameters.js';
import type { Service } from '../service.js';
import { addWmsEndpoint, answerWms, getMap, type WmsEndpoint } from '../wms/routes.js';
import { withStandardNames } from './themes.js';

const ALIASES: readonly WmsEndpoint[] = [
  { path: '/ogcmap.ashx', defaultVersion: WMS_1_1_1 },
  { path: '/ogcmap6.ashx', defaultVersion: WMS_1_1_1 },
  { path: '/ogcwms.ashx', defaultVersion: WMS_1_1_1 },
  { path: '/ogccapabilities.ashx', defaultVersion: WMS_1_1_1, defaultRequest: 'GetCapabilities' },
];

/** These clients have TerraServer's layer names built in. Everything but their maps is as at /wms. */
const answerAlias: typeof answerWms = (service, endpoint, reply, catalog) => {
  const parameters = Parameters.of(reply.request);
  const isForMap = parameters.optional('REQUEST')?.toLowerCase() === 'getmap';
  if (isForMap) return getMap(service, reply, parameters, withStandardNames(catalog));
  return answerWms(service, endpoint, reply, catalog);
};

export function addWmsAliases(app: FastifyInstance, service: Service): void {
  for (const endpoint of ALIASES) addWmsEndpoint(app, service, endpoint, answerAlias);
}
