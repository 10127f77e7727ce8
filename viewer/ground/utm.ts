import type { Coordinate } from 'ol/coordinate.js';
import proj4, { type Converter } from 'proj4';
import { longitudeNear } from './areas.js';

/** 1 to 60 north of the equator, -1 to -60 south of it. */
export type UtmZone = number;

export function zoneOf([longitude, latitude]: Coordinate): UtmZone {
  const number = (Math.floor((longitudeNear(longitude, 0) + 180) / 6) % 60) + 1;
  return latitude < 0 ? -number : number;
}

export function zoneName(zone: UtmZone): string {
  return `${Math.abs(zone)}${zone > 0 ? 'N' : 'S'}`;
}

export function centralMeridian(zone: UtmZone): number {
  return Math.abs(zone) * 6 - 183;
}

export function isWithinUtm([, latitude]: Coordinate): boolean {
  return latitude >= -80 && latitude <= 84;
}

/** The code that the imagery has for the zone, if any: the server takes NAD83 and ETRS89 for WGS 84. */
export function codeOfZone(zone: UtmZone, ownCodes: readonly string[]): string {
  const regional = [zone >= 1 && zone <= 23 && 26900 + zone, zone >= 28 && zone <= 38 && 25800 + zone];
  const number = regional.find((candidate) => ownCodes.includes(`EPSG:${candidate}`));
  return `EPSG:${number || (zone > 0 ? 32600 + zone : 32700 - zone)}`;
}

const converters = new Map<UtmZone, Converter>();

function converterOf(zone: UtmZone): Converter {
  const converter =
    converters.get(zone) ??
    proj4(`+proj=utm +zone=${Math.abs(zone)}${zone < 0 ? ' +south' : ''} +datum=WGS84`);
  converters.set(zone, converter);
  return converter;
}

export function toUtm(zone: UtmZone, [longitude, latitude]: Coordinate): Coordinate {
  return converterOf(zone).forward([longitudeNear(longitude, 0), latitude]);
}

/** Longitudes run on past 180 degrees in the zones beside it. */
export function fromUtm(zone: UtmZone, [easting, northing]: Coordinate): Coordinate {
  const [longitude, latitude] = converterOf(zone).inverse([easting, northing]);
  return [longitudeNear(longitude, centralMeridian(zone)), latitude];
}
