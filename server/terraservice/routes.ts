import type { FastifyInstance } from 'fastify';
import type { Service } from '../service.js';
import { addImageHandlers } from './image-handlers.js';
import { COORDINATE_OPERATIONS } from './operations/coordinates.js';
import { LANDMARK_OPERATIONS } from './operations/landmarks.js';
import { placeOperations } from './operations/places.js';
import { themeOperations } from './operations/themes.js';
import { tileOperations } from './operations/tiles.js';
import { type Edition, FIRST_EDITION, SECOND_EDITION } from './operations/types.js';
import { addSoapEndpoints } from './soap/endpoints.js';
import type { Operation, WebService } from './soap/web-service.js';
import { addWmsAliases } from './wms-aliases.js';

function terraOperations(edition: Edition): Operation[] {
  return [
    COORDINATE_OPERATIONS,
    placeOperations(edition),
    themeOperations(edition),
    tileOperations(edition),
  ].flat();
}

const WEB_SERVICES: readonly WebService[] = [
  {
    name: 'TerraService',
    path: '/TerraService.asmx',
    namespaces: ['http://terraserver-usa.com/terraserver/', 'http://terraservice.net/terraserver/'],
    operations: terraOperations(FIRST_EDITION),
  },
  {
    name: 'TerraService',
    path: '/TerraService2.asmx',
    namespaces: ['http://msrmaps.com/', 'http://terraservice-usa.com/'],
    operations: terraOperations(SECOND_EDITION),
  },
  {
    name: 'LandmarkService',
    path: '/LandmarkService.asmx',
    namespaces: ['http://terraserver-usa.com/LandmarkServer/'],
    operations: LANDMARK_OPERATIONS,
  },
];

/** Everything that programs written for TerraServer call. */
export function addTerraServiceRoutes(app: FastifyInstance, service: Service): void {
  addSoapEndpoints(app, service, WEB_SERVICES);
  addImageHandlers(app, service);
  addWmsAliases(app, service);
}
