// Distances, bearings and boxes on a spherical earth.
import type { Box, Point } from './box.js';
import { longitudeNear, RADIANS_PER_DEGREE } from './crs.js';

/** The earth's mean radius. Distances on this sphere are within 0.6% of those on the ellipsoid. */
const RADIUS_METRES = 6_371_008.8;

const sin = (degrees: number): number => Math.sin(degrees * RADIANS_PER_DEGREE);
const cos = (degrees: number): number => Math.cos(degrees * RADIANS_PER_DEGREE);

/** Along the great circle. */
export function metresBetween([fromLon, fromLat]: Point, [toLon, toLat]: Point): number {
  const haversine =
    sin((toLat - fromLat) / 2) ** 2 + cos(fromLat) * cos(toLat) * sin((toLon - fromLon) / 2) ** 2;
  return 2 * RADIUS_METRES * Math.asin(Math.min(Math.sqrt(haversine), 1));
}

/** The direction to set out in, clockwise from north: 0 to 360. */
export function bearingDegrees([fromLon, fromLat]: Point, [toLon, toLat]: Point): number {
  const east = sin(toLon - fromLon) * cos(toLat);
  const north = cos(fromLat) * sin(toLat) - sin(fromLat) * cos(toLat) * cos(toLon - fromLon);
  return (Math.atan2(east, north) / RADIANS_PER_DEGREE + 360) % 360;
}

/** To the nearest point of a lon/lat box. */
export function metresToBox(lonLat: Point, { minX, minY, maxX, maxY }: Box): number {
  const longitude = longitudeNear(lonLat[0], (minX + maxX) / 2);
  const latitude = lonLat[1];
  const meridian = Math.min(Math.max(longitude, minX), maxX);
  // Where that meridian's great circle passes closest. If it is outside the box, a corner is nearest.
  const closest = Math.atan2(sin(latitude), cos(latitude) * cos(meridian - longitude)) / RADIANS_PER_DEGREE;
  const latitudes = closest > minY && closest < maxY ? [closest] : [minY, maxY];
  return Math.min(...latitudes.map((y) => metresBetween(lonLat, [meridian, y])));
}

/** Around every point within `metres`. It may run past 180 degrees, and past a pole. */
export function boxAroundCircle([longitude, latitude]: Point, metres: number): Box {
  const radius = metres / RADIUS_METRES / RADIANS_PER_DEGREE;
  const holdsPole = Math.abs(latitude) + radius >= 90;
  const halfWidth = holdsPole ? 180 : Math.asin(sin(radius) / cos(latitude)) / RADIANS_PER_DEGREE;
  return {
    minX: longitude - halfWidth,
    minY: latitude - radius,
    maxX: longitude + halfWidth,
    maxY: latitude + radius,
  };
}

/** A lon/lat box as one or two that stay within -180 to 180. */
export function splitAtAntimeridian(box: Box): Box[] {
  if (box.maxX - box.minX >= 360) return [{ ...box, minX: -180, maxX: 180 }];
  const turns = 360 * Math.floor((box.minX + 180) / 360);
  const minX = box.minX - turns;
  const maxX = box.maxX - turns;
  if (maxX <= 180) return [{ ...box, minX, maxX }];
  return [
    { ...box, minX, maxX: 180 },
    { ...box, minX: -180, maxX: maxX - 360 },
  ];
}
