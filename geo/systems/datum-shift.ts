import type { Box, Point } from '../box.js';
import { type Crs, crsFromDefinition, longitudeNear } from '../crs.js';
import type { RegionalShift } from './description.js';

/** Between a datum's own lon/lat, from Greenwich, and WGS 84's. */
export type DatumShift = Pick<Crs, 'toLonLat' | 'fromLonLat'>;

export interface Ellipsoid {
  readonly a: number;
  readonly b: number;
}

/** Regions' shifts differ by metres. One fades into the next over this distance, so that no map tears. */
const FADE_DEGREES = 0.25;

export function degreesOutside({ minX, minY, maxX, maxY }: Box, [longitude, latitude]: Point): number {
  const x = longitudeNear(longitude, (minX + maxX) / 2);
  return Math.max(0, minX - x, x - maxX, minY - latitude, latitude - maxY);
}

/** The shift that also serves outside all the regions. */
export function widestShift(shifts: readonly RegionalShift[]): RegionalShift {
  const size = ({ area }: RegionalShift): number => (area.maxX - area.minX) * (area.maxY - area.minY);
  return shifts.reduce((widest, shift) => (size(shift) > size(widest) ? shift : widest));
}

/** At each point, the best of the shifts whose region it lies in. */
export function helmertShift(shifts: readonly RegionalShift[], { a, b }: Ellipsoid): DatumShift {
  const toCrs = ({ parameters }: RegionalShift): Crs =>
    crsFromDefinition('', `+proj=longlat +a=${a} +b=${b} +towgs84=${parameters}`);
  const regions = shifts.map((shift) => ({ area: shift.area, crs: toCrs(shift) }));
  const elsewhere = toCrs(widestShift(shifts));
  const blend = (direction: keyof DatumShift, point: Point, first: number): Point => {
    for (let index = first; index < regions.length; index++) {
      const fade = degreesOutside(regions[index].area, point) / FADE_DEGREES;
      if (!(fade < 1)) continue;
      const [x, y] = regions[index].crs[direction](point);
      if (fade === 0) return [x, y];
      const [nextX, nextY] = blend(direction, point, index + 1);
      return [x + (nextX - x) * fade, y + (nextY - y) * fade];
    }
    return elsewhere[direction](point);
  };
  return {
    toLonLat: (point) => blend('toLonLat', point, 0),
    fromLonLat: (point) => blend('fromLonLat', point, 0),
  };
}
