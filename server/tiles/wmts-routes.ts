import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { wmtsException } from '../../capabilities/exceptions.js';
import { TILE_MATRIX_SET, wmtsCapabilities } from '../../capabilities/wmts.js';
import type { Catalog } from '../../tilestore/catalog.js';
import { sendDocument } from '../http/documents.js';
import { beginFailure, ParameterError, quoted } from '../http/failure.js';
import { describePixel, parseInfoFormat, parsePixel } from '../http/feature-info.js';
import { Parameters } from '../http/parameters.js';
import type { Service } from '../service.js';
import { parseTile, parseTileGround } from './parse-tile.js';
import { sendTile } from './send-tile.js';

const WMTS_VERSION = '1.0.0';
const OPERATIONS = 'GetCapabilities, GetTile or GetFeatureInfo';
const TILE_KEYS = ['TILEMATRIX', 'TILECOL', 'TILEROW'] as const;
const TILE_PATH = '/wmts/1.0.0/:layer/:style/:tileMatrixSet/:tileMatrix/:tileRow/:tileCol.:format';

function checkFixed(parameters: Parameters, key: string, only: string): void {
  const text = parameters.optional(key) ?? only;
  if (text.toLowerCase() !== only.toLowerCase())
    throw new ParameterError(key, `${key} is ${quoted(text)}. Give ${only}.`);
}

function sendCapabilities(
  { config, capabilities }: Service,
  reply: FastifyReply,
  parameters: Parameters,
  catalog: Catalog,
): Promise<void> {
  const accepted = parameters.optional('ACCEPTVERSIONS') ?? WMTS_VERSION;
  if (!accepted.split(',').includes(WMTS_VERSION)) {
    const message = `ACCEPTVERSIONS is ${quoted(accepted)}. Include ${WMTS_VERSION}.`;
    throw new ParameterError('ACCEPTVERSIONS', message, 'VersionNegotiationFailed');
  }
  return capabilities.send(reply, catalog, {
    name: 'wmts',
    contentType: 'application/xml',
    outline: () => wmtsCapabilities(catalog, config),
  });
}

async function answer(
  service: Service,
  reply: FastifyReply,
  parameters: Parameters,
  catalog: Catalog,
): Promise<void> {
  // Given this address alone, GDAL fetches it as it is, and QGIS asks it for WMS and reads whichever comes.
  const operation = parameters.isEmpty ? 'GetCapabilities' : parameters.required('REQUEST', OPERATIONS);
  const isForCapabilities = operation.toLowerCase() === 'getcapabilities';
  if (!isForCapabilities || parameters.optional('SERVICE')?.toUpperCase() !== 'WMS')
    checkFixed(parameters, 'SERVICE', 'WMTS');
  if (isForCapabilities) return sendCapabilities(service, reply, parameters, catalog);
  if (!/^get(tile|featureinfo)$/i.test(operation)) {
    throw new ParameterError(
      'REQUEST',
      `REQUEST is ${quoted(operation)}. Give ${OPERATIONS}.`,
      'OperationNotSupported',
    );
  }
  checkFixed(parameters, 'VERSION', WMTS_VERSION);
  checkFixed(parameters, 'TILEMATRIXSET', TILE_MATRIX_SET);
  if (operation.toLowerCase() === 'gettile')
    return sendTile(service, reply, catalog, () => parseTile(parameters, TILE_KEYS, catalog));
  const tile = parseTileGround(parameters, TILE_KEYS, catalog);
  const pixel = parsePixel(parameters, ['I', 'J'], tile.view, 'PointIJOutOfRange');
  const info = await describePixel(service, reply, tile, pixel, parseInfoFormat(parameters, 'INFOFORMAT'));
  sendDocument(reply, info, service.config.cacheControl);
}

function sendException(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const failure = beginFailure(reply, error);
  // WMTS 1.0.0, table 24.
  if (failure.code === 'OperationNotSupported') reply.code(501);
  const isTilePath = request.routeOptions.url?.endsWith(TILE_PATH);
  if (error instanceof ParameterError && error.locator !== 'TIME' && isTilePath) reply.code(404);
  reply.type('application/xml').send(Buffer.from(wmtsException(failure)));
}

/** A REST path is a KVP request with its values in fixed places. */
export function addWmtsRoutes(app: FastifyInstance, service: Service): void {
  const add = (
    method: ('GET' | 'POST')[],
    url: string,
    parametersOf: (request: FastifyRequest) => Parameters,
  ): void => {
    app.route({
      method,
      url,
      handler: (request, reply) =>
        service.catalog
          .use(reply, (catalog) => answer(service, reply, parametersOf(request), catalog))
          .then(() => reply),
      errorHandler: sendException,
    });
  };
  const fromPath =
    (operation: string) =>
    (request: FastifyRequest): Parameters =>
      Parameters.ofPath(request, ['TIME'], { REQUEST: operation });
  add(['GET', 'POST'], '/wmts', Parameters.of);
  add(['GET'], '/wmts/1.0.0/WMTSCapabilities.xml', fromPath('GetCapabilities'));
  add(['GET'], TILE_PATH, fromPath('GetTile'));
}
