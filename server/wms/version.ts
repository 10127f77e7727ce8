import {
  WMS_1_1_0,
  WMS_1_1_1,
  WMS_1_3_0,
  WMS_VERSIONS,
  type WmsVersion,
} from '../../capabilities/wms-versions.js';
import { ParameterError, quoted } from '../http/failure.js';
import type { Parameters } from '../http/parameters.js';

const NUMBERS = WMS_VERSIONS.map(({ number }) => number).join(', ');

function rankOf(text: string): number {
  const match = /^(\d{1,6})\.(\d{1,3})(?:\.(\d{1,3}))?$/.exec(text);
  if (!match) throw new ParameterError('VERSION', `VERSION is ${quoted(text)}. Give one of ${NUMBERS}.`);
  return Number(match[1]) * 1e6 + Number(match[2]) * 1e3 + Number(match[3] ?? 0);
}

/** WMTVER is what WMS 1.0 called it. */
function askedVersion(parameters: Parameters): string | undefined {
  return parameters.optional('VERSION') ?? parameters.optional('WMTVER');
}

/** The newest version that is no newer than the one asked for, or else the oldest (WMS 1.1.1, clause 6.1.4). */
export function negotiateVersion(parameters: Parameters, fallback: WmsVersion): WmsVersion {
  const asked = askedVersion(parameters);
  if (asked === undefined) return fallback;
  return WMS_VERSIONS.find(({ number }) => rankOf(number) <= rankOf(asked)) ?? WMS_1_1_0;
}

/** A map is not negotiated, since the version decides the axis order. With none, the key for the system tells. */
export function mapVersion(parameters: Parameters): WmsVersion {
  const asked = askedVersion(parameters);
  if (asked === undefined)
    return parameters.optional('CRS') && !parameters.optional('SRS') ? WMS_1_3_0 : WMS_1_1_1;
  // The last figure only counts corrections. ATAK can send 1.3.1.
  const version =
    WMS_VERSIONS.find(({ number }) => number === asked) ??
    WMS_VERSIONS.find(
      ({ number }) => rankOf(number) <= rankOf(asked) && rankOf(asked) - rankOf(number) < 100,
    );
  if (version) return version;
  // A map of WMS 1.0 is asked for in the same way.
  if (asked.startsWith('1.0')) return WMS_1_1_0;
  throw new ParameterError('VERSION', `VERSION is ${quoted(asked)}. Give one of ${NUMBERS}.`);
}
