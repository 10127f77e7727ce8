import type { Point } from './box.js';
import { type Crs, crsFromDefinition, longitudeNear } from './crs.js';

/** 1 to 60 north of the equator, -1 to -60 south of it. */
export type UtmZone = number;

/**
 * How far from its central meridian a zone's coordinates are used. proj4 is still within a
 * millimetre there; towards 90 degrees the projection runs to infinity.
 */
export const ZONE_REACH_DEGREES = 60;

export function zoneOf([longitude, latitude]: Point): UtmZone {
  const number = (Math.floor((longitudeNear(longitude, 0) + 180) / 6) % 60) + 1;
  return latitude < 0 ? -number : number;
}

/** As in "15N". The letter is the hemisphere, not a latitude band. */
export function zoneName(zone: UtmZone): string {
  return `${Math.abs(zone)}${zone > 0 ? 'N' : 'S'}`;
}

export function centralMeridian(zone: UtmZone): number {
  return Math.abs(zone) * 6 - 183;
}

const crsByZone = new Map<UtmZone, Crs>();

/** NAD83, ETRS89 and WGS 84 count as one datum, so this is the plane of all three. */
export function utmCrs(zone: UtmZone): Crs {
  let crs = crsByZone.get(zone);
  if (!crs) {
    const plane = crsFromDefinition(
      `EPSG:${zone > 0 ? 32600 + zone : 32700 - zone}`,
      `+proj=utm +zone=${Math.abs(zone)}${zone < 0 ? ' +south' : ''} +datum=WGS84`,
    );
    const meridian = centralMeridian(zone);
    const inReach = (lonLat: Point): boolean =>
      Math.abs(longitudeNear(lonLat[0], meridian) - meridian) <= ZONE_REACH_DEGREES;
    crs = {
      ...plane,
      fromLonLat: (lonLat) => (inReach(lonLat) ? plane.fromLonLat(lonLat) : [NaN, NaN]),
      toLonLat: (point) => {
        const lonLat = plane.toLonLat(point);
        return inReach(lonLat) ? lonLat : [NaN, NaN];
      },
    };
    crsByZone.set(zone, crs);
  }
  return crs;
}

/** The zone that a system is the plane of, if any. */
export function zoneOfCrs(crs: Crs): UtmZone | undefined {
  const match = /^\+proj=utm \+zone=(\d+)( \+south)? \+datum=WGS84$/.exec(crs.definition);
  return match ? Number(match[1]) * (match[2] ? -1 : 1) : undefined;
}
