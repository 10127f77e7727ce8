// A WMS request's path: `Parameters` reads it, parse-map.ts makes a `MapQuery` from the catalog, and `sendMap` answers.
import type { FastifyInstance, FastifyReply } from 'fastify';
import { wmsCapabilities } from '../../capabilities/wms.js';
import { WMS_1_3_0, type WmsVersion } from '../../capabilities/wms-versions.js';
import type { Catalog } from '../../tilestore/catalog.js';
import { sendDocument, type TextDocument } from '../http/documents.js';
import { ParameterError, quoted } from '../http/failure.js';
import { describePixel, parseInfoFormat, parsePixel } from '../http/feature-info.js';
import { Parameters, parseNumber } from '../http/parameters.js';
import { warnOfTimeUsed } from '../http/parse-time.js';
import { sendMap } from '../http/send-map.js';
import type { Service } from '../service.js';
import { parseGetLegendGraphic } from './parse-legend.js';
import { parseGetMap, parseLayers, parseResampling, parseSymbolScale, parseView } from './parse-map.js';
import { sendException } from './send-exception.js';
import { mapVersion, negotiateVersion } from './version.js';

export interface WmsEndpoint {
  readonly path: string;
  /** For a request that names no version. */
  readonly defaultVersion: WmsVersion;
  /** For one that names no operation. */
  readonly defaultRequest?: string;
}

const OPERATIONS = 'GetCapabilities, GetMap, GetFeatureInfo or GetLegendGraphic';

/** WMS 1.1.1, table 5. */
function checkUpdateSequence(parameters: Parameters, revision: number): void {
  const text = parameters.optional('UPDATESEQUENCE');
  if (text === undefined) return;
  const number = parseNumber(text);
  const isLater = Number.isNaN(number) ? text > String(revision) : number > revision;
  if (number === revision) {
    throw new ParameterError(
      'UPDATESEQUENCE',
      `UPDATESEQUENCE is ${revision}: nothing has changed.`,
      'CurrentUpdateSequence',
    );
  }
  if (isLater) {
    const message = `UPDATESEQUENCE is ${quoted(text)}, later than this server's ${revision}. Leave it out to get the capabilities.`;
    throw new ParameterError('UPDATESEQUENCE', message, 'InvalidUpdateSequence');
  }
}

export function getMap(
  service: Service,
  reply: FastifyReply,
  parameters: Parameters,
  catalog: Catalog,
): Promise<void> {
  const query = parseGetMap(parameters, mapVersion(parameters), catalog, service.config);
  warnOfTimeUsed(reply, parameters, query.layers);
  return sendMap(service, reply, query);
}

function getFeatureInfo(
  service: Service,
  reply: FastifyReply,
  parameters: Parameters,
  catalog: Catalog,
): Promise<TextDocument> {
  const { config } = service;
  const version = mapVersion(parameters);
  const layers = parseLayers(parameters, 'QUERY_LAYERS', catalog, config);
  const view = parseView(parameters, version, config);
  const pixel = parsePixel(parameters, version.pixelKeys, view, 'InvalidPoint');
  const format = parseInfoFormat(parameters, 'INFO_FORMAT');
  const map = {
    view,
    layers,
    resampling: parseResampling(parameters),
    symbolScale: parseSymbolScale(parameters),
  };
  warnOfTimeUsed(reply, parameters, layers);
  return describePixel(service, reply, map, pixel, format);
}

export async function answerWms(
  service: Service,
  endpoint: WmsEndpoint,
  reply: FastifyReply,
  catalog: Catalog,
): Promise<void> {
  const { config } = service;
  const parameters = Parameters.of(reply.request);
  const serviceName = parameters.optional('SERVICE') ?? 'WMS';
  if (serviceName.toUpperCase() !== 'WMS') {
    throw new ParameterError(
      'SERVICE',
      `SERVICE is ${quoted(serviceName)}. Give WMS here; WMTS is at /wmts.`,
    );
  }
  const operation =
    parameters.optional('REQUEST') ?? endpoint.defaultRequest ?? parameters.required('REQUEST', OPERATIONS);
  // The short names are WMS 1.0's, and the misspelt one is GeoTools'.
  switch (operation.toLowerCase()) {
    case 'getmap':
    case 'map':
      return getMap(service, reply, parameters, catalog);
    case 'getcapabilities':
    case 'getcapabilties':
    case 'capabilities': {
      const version = negotiateVersion(parameters, endpoint.defaultVersion);
      checkUpdateSequence(parameters, catalog.revision);
      return service.capabilities.send(reply, catalog, {
        name: `wms ${version.number}`,
        contentType: version.capabilitiesType,
        outline: () => wmsCapabilities(version, catalog, config),
      });
    }
    case 'getfeatureinfo':
    case 'feature_info':
      return sendDocument(
        reply,
        await getFeatureInfo(service, reply, parameters, catalog),
        config.cacheControl,
      );
    case 'getlegendgraphic': {
      const { ground, swatch } = parseGetLegendGraphic(parameters, catalog, config);
      return sendMap(service, reply, ground, swatch);
    }
    default:
      throw new ParameterError(
        'REQUEST',
        `REQUEST is ${quoted(operation)}. Give ${OPERATIONS}.`,
        'OperationNotSupported',
      );
  }
}

export function addWmsEndpoint(
  app: FastifyInstance,
  service: Service,
  endpoint: WmsEndpoint,
  answer: typeof answerWms = answerWms,
): void {
  app.route({
    method: ['GET', 'POST'],
    url: endpoint.path,
    handler: (_request, reply) =>
      service.catalog.use(reply, (catalog) => answer(service, endpoint, reply, catalog)).then(() => reply),
    errorHandler: (error, _request, reply) =>
      sendException(service, reply, error, endpoint.defaultVersion).then(() => reply),
  });
}

export function addWmsRoutes(app: FastifyInstance, service: Service): void {
  addWmsEndpoint(app, service, { path: '/wms', defaultVersion: WMS_1_3_0 });
}
