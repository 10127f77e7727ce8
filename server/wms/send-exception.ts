import type { FastifyReply } from 'fastify';
import { wmsException } from '../../capabilities/exceptions.js';
import { type ExceptionMode, WMS_1_1_1, type WmsVersion } from '../../capabilities/wms-versions.js';
import { WORLD } from '../../geo/box.js';
import { LON_LAT } from '../../geo/crs.js';
import type { MapQuery } from '../../render/map-query.js';
import { messageOverlay } from '../../render/message.js';
import { beginFailure, ParameterError } from '../http/failure.js';
import { Parameters } from '../http/parameters.js';
import { renderQueued } from '../http/send-map.js';
import type { Service } from '../service.js';
import { parseOutput, parseSide } from './parse-map.js';
import { negotiateVersion } from './version.js';

/** The request is known to be bad, so any other part of it may be too. */
function unlessInvalid<Result>(parse: () => Result): Result | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof ParameterError) return undefined;
    throw error;
  }
}

/** Any version's spelling. One that is not known gets XML, rather than hiding the real error. */
function modeOf(parameters: Parameters): ExceptionMode {
  const text = parameters.optional('EXCEPTIONS')?.toLowerCase() ?? '';
  return (['inimage', 'blank'] as const).find((mode) => text.endsWith(mode)) ?? 'xml';
}

/** An empty map like the one that was asked for, if the client wants its errors as pictures. */
function blankMap(service: Service, parameters: Parameters): MapQuery | undefined {
  if (modeOf(parameters) === 'xml' || !/^(get)?map$/i.test(parameters.optional('REQUEST') ?? ''))
    return undefined;
  const width = parseSide(parameters, 'WIDTH', service.config);
  const height = parseSide(parameters, 'HEIGHT', service.config);
  const view = { crs: LON_LAT, box: WORLD, width, height };
  return { ...parseOutput(parameters), view, layers: [] };
}

/**
 * A bad request gets status 200, without which QGIS does not show the report. A fault of the server keeps
 * its status and is always XML, so that no client takes a blank picture for the map.
 */
export async function sendException(
  service: Service,
  reply: FastifyReply,
  error: unknown,
  fallback: WmsVersion,
): Promise<void> {
  const parameters = Parameters.of(reply.request);
  const failure = beginFailure(reply, error);
  if (error instanceof ParameterError) {
    reply.code(200);
    const query = unlessInvalid(() => blankMap(service, parameters));
    if (query) {
      const overlay = modeOf(parameters) === 'inimage' ? messageOverlay(failure.message) : undefined;
      return renderQueued(service, reply, query, overlay).then(
        ({ mimeType, data }) => void reply.type(mimeType).send(data),
        (renderError) => sendException(service, reply, renderError, fallback),
      );
    }
  }
  const assumed = unlessInvalid(() => parameters.optional('SRS')) ? WMS_1_1_1 : fallback;
  const version = unlessInvalid(() => negotiateVersion(parameters, assumed)) ?? assumed;
  reply.type(version.exceptionType).send(Buffer.from(wmsException(version, failure)));
}
