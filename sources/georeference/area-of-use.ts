// Checks where a file lands against where its coordinate system is used.
import type { Box, Point } from '../../geo/box.js';
import { longitudeNear } from '../../geo/crs.js';
import { metresBetween } from '../../geo/sphere.js';
import { unshiftedCrs } from '../../geo/systems/build-crs.js';
import type { CrsDescription } from '../../geo/systems/description.js';
import { epsgArea } from '../../geo/systems/epsg.js';
import { zoneOfCrs } from '../../geo/utm.js';

/** Countries stretch a zone this far. A wrong unit or zone puts a file much farther out. */
export const FAR_METRES = 300_000;

/** Its code's area, or else its datum's. None for a user's own system on a datum of the whole world. */
function areasOf({ name, citedCode, datum }: CrsDescription): Box[] {
  const area = epsgArea(Number(/^EPSG:(\d+)/.exec(name)?.[1] ?? citedCode));
  return area ? [area] : datum.shifts.map((shift) => shift.area);
}

function metresFrom({ minX, minY, maxX, maxY }: Box, [longitude, latitude]: Point): number {
  const near = longitudeNear(longitude, (minX + maxX) / 2);
  const nearest: Point = [Math.min(Math.max(near, minX), maxX), Math.min(Math.max(latitude, minY), maxY)];
  return metresBetween([near, latitude], nearest);
}

/** How far the nearest of the points, in the system's units, lies outside its area. Infinity if none is on earth. */
export function metresOutsideArea(description: CrsDescription, points: readonly Point[]): number {
  const crs = unshiftedCrs(description);
  const areas = areasOf(description);
  // Landsat keeps to the northern zones south of the equator too.
  const isNorthernZone = (zoneOfCrs(crs) ?? 0) > 0;
  const distances = points.flatMap((point) => {
    const [longitude, latitude] = crs.toLonLat(point);
    if (Number.isNaN(longitude + latitude)) return [];
    const lonLat: Point = [longitude, isNorthernZone ? Math.abs(latitude) : latitude];
    return areas.length === 0 ? [0] : areas.map((area) => metresFrom(area, lonLat));
  });
  return Math.min(...distances);
}
