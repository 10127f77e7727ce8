import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { tileJson } from '../../capabilities/tilejson.js';
import { TILE_FORMATS } from '../../capabilities/wmts.js';
import type { MapQuery } from '../../render/map-query.js';
import { type Catalog, mosaicsOf } from '../../tilestore/catalog.js';
import { sendDocument, TextDocument } from '../http/documents.js';
import { HttpError, ParameterError, sendTextFailure } from '../http/failure.js';
import { requireFormat, requireLayer, requireStyle } from '../http/lookups.js';
import { Parameters } from '../http/parameters.js';
import { atRequestedTime, hasTime } from '../http/parse-time.js';
import { linksFor } from '../http/public-url.js';
import type { Service } from '../service.js';
import { parseTile } from './parse-tile.js';
import { sendTile } from './send-tile.js';

const USAGE =
  'Tiles are at /tiles/{layer}/{z}/{x}/{y}.png, .jpg or .webp, with @2x before the dot for 512 px, and TileJSON at /tiles/{layer}.json.';

/** A layer's name has up to 100 characters. */
const LONGEST_JSON_NAME = 100 + '.json'.length;

function parseXyzTile(request: FastifyRequest, catalog: Catalog): MapQuery {
  const { file } = request.params as { file: string };
  const [, y, double, format] = /^([^@.]+)(@2x)?\.(\w+)$/i.exec(file) ?? [];
  if (!y) throw new HttpError(404, USAGE);
  const parameters = Parameters.ofPath(request, ['STYLE', 'TIME'], { y, format });
  return parseTile(parameters, ['Z', 'X', 'Y'], catalog, double ? 2 : 1);
}

function sendXyzTile(service: Service, reply: FastifyReply, catalog: Catalog): Promise<void> {
  return sendTile(service, reply, catalog, () => parseXyzTile(reply.request, catalog));
}

async function sendTileJson({ config }: Service, reply: FastifyReply, catalog: Catalog): Promise<void> {
  const { file, stem } = reply.request.params as { file?: string; stem?: string };
  const name = file === undefined ? stem : /^(.+)\.json$/i.exec(file)?.[1];
  if (!name) throw new HttpError(404, USAGE);
  const layer = requireLayer(catalog, 'LAYER', name);
  const parameters = Parameters.of(reply.request);
  const [extension] = requireFormat(parameters.optional('FORMAT') ?? 'png', TILE_FORMATS).extensions;
  const [shown] = atRequestedTime(parameters, [layer]);
  const time = hasTime(layer) ? parameters.optional('TIME') : undefined;
  const grids = requireStyle('STYLE', parameters.optional('STYLE') ?? '');
  const query = [
    ...grids.map((grid) => `style=${grid.name}`),
    ...(time ? [`time=${encodeURIComponent(time)}`] : []),
  ].join('&');
  const template = linksFor(
    reply.request,
    config,
  )(`/tiles/${encodeURIComponent(layer.name)}/{z}/{x}/{y}.${extension}${query && `?${query}`}`);
  sendDocument(
    reply,
    new TextDocument(
      'application/json',
      tileJson(mosaicsOf(shown).length > 0 ? shown : layer, template, grids.length > 0),
    ),
    config.cacheControl,
  );
}

/** What is wrong in the path is a resource that does not exist. */
function asNotFound(error: unknown, keysInPath: readonly string[]): unknown {
  const isMissing = error instanceof ParameterError && keysInPath.includes(error.locator);
  return isMissing ? new HttpError(404, error.message) : error;
}

export function addXyzRoutes(app: FastifyInstance, service: Service): void {
  const routes = [
    { url: '/tiles/:layer/:z/:x/:file', send: sendXyzTile, keysInPath: ['LAYER', 'Z', 'X', 'Y', 'FORMAT'] },
    { url: '/tiles/:file', send: sendTileJson, keysInPath: ['LAYER'] },
  ];
  // Another app's router may allow a parameter no more than a layer's longest name, which leaves no room for ".json".
  if ((app.initialConfig.routerOptions?.maxParamLength ?? 0) < LONGEST_JSON_NAME)
    routes.push({ url: '/tiles/:stem.json', send: sendTileJson, keysInPath: ['LAYER'] });
  for (const { url, send, keysInPath } of routes) {
    app.route({
      method: 'GET',
      url,
      handler: (_request, reply) =>
        service.catalog.use(reply, (catalog) => send(service, reply, catalog)).then(() => reply),
      errorHandler: (error, _request, reply) => sendTextFailure(reply, asNotFound(error, keysInPath)),
    });
  }
}
