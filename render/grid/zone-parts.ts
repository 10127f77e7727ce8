// Splits a map into the UTM zones that it shows.
import { type Box, boxAround, intersection, type Point } from '../../geo/box.js';
import { longitudeNear } from '../../geo/crs.js';
import { centralMeridian, type UtmZone, utmCrs, zoneOf, zoneOfCrs } from '../../geo/utm.js';
import { crsToPixel, type View } from '../../geo/view.js';
import type { Footprint } from './footprint.js';
import { multiplesIn } from './intervals.js';

export const ZONE_DEGREES = 6;
export const UTM_SOUTH = -80;
export const UTM_NORTH = 84;
export const FALSE_EASTING = 500_000;
const FALSE_NORTHING_SOUTH = 10_000_000;
/** The customary overlap of neighbouring zones: about 40 km at middle latitudes. */
const OVERLAP_DEGREES = 0.5;

type Range = readonly [from: number, to: number];

/** What a view shows of one zone in one hemisphere. */
export interface ZonePart {
  readonly zone: UtmZone;
  /** The central meridian, in the footprint's turn of the world. */
  readonly meridian: number;
  readonly lonLatBox: Box;
  /** Eastings and northings that hold the part. */
  readonly box: Box;
  toPixel(eastingNorthing: Point): Point;
  /** The stretch of an easting's line that lies in the zone, as northings. */
  northingsOn(easting: number): Range;
  /** The stretch of a northing's line that lies in the zone, as eastings. */
  eastingsOn(northing: number): Range;
}

/** Every zone is alike: metres from the central meridian and from the equator. */
function offsetsOf(degreesEast: number, latitude: number): Point {
  const [easting, northing] = utmCrs(31).fromLonLat([centralMeridian(31) + degreesEast, latitude]);
  return [easting - FALSE_EASTING, northing];
}

/** Each round of the searches below gains two digits. */
const ROUNDS = 5;
const HALF_WIDTH_AT_EQUATOR = 333_978.557;
const METRES_PER_DEGREE_NORTH = 111_100;

function halfWidthAt(metresFromEquator: number): number {
  let latitude = 0;
  let edge: Point = [HALF_WIDTH_AT_EQUATOR, 0];
  for (let round = 0; round < ROUNDS; round++) {
    latitude += (metresFromEquator - edge[1]) / METRES_PER_DEGREE_NORTH;
    edge = offsetsOf(ZONE_DEGREES / 2, latitude);
  }
  return edge[0];
}

/** How far from the equator the zone has narrowed to this half-width. */
function reachOfEdge(halfWidth: number): number {
  if (halfWidth >= HALF_WIDTH_AT_EQUATOR) return 0;
  if (halfWidth < 1000) return Infinity;
  let cosine = 1;
  let edge: Point = [HALF_WIDTH_AT_EQUATOR, 0];
  for (let round = 0; round < ROUNDS; round++) {
    cosine = Math.min(1, (cosine * halfWidth) / edge[0]);
    edge = offsetsOf(ZONE_DEGREES / 2, (Math.acos(cosine) * 180) / Math.PI);
  }
  return edge[1];
}

/** How far from the equator a parallel is, at some metres from the central meridian. */
function reachOfParallel(latitude: number, offset: number): number {
  let degreesEast = ZONE_DEGREES / 2;
  for (let round = 0; round < ROUNDS && degreesEast > 0; round++) {
    degreesEast *= offset / offsetsOf(degreesEast, latitude)[0];
  }
  return offsetsOf(degreesEast, latitude)[1];
}

/** In one hemisphere, eastings and northings are extreme at the corners or on the central meridian. */
function planeBoxOf(zone: UtmZone, meridian: number, { minX, minY, maxX, maxY }: Box): Box {
  const longitudes = minX < meridian && meridian < maxX ? [minX, meridian, maxX] : [minX, maxX];
  const { fromLonLat } = utmCrs(zone);
  return boxAround([
    ...longitudes.map((longitude) => fromLonLat([longitude, minY])),
    ...longitudes.map((longitude) => fromLonLat([longitude, maxY])),
  ]);
}

function zonePart(view: View, ground: Footprint, meridian: number, lonLatBox: Box): ZonePart {
  const zone = zoneOf([meridian, lonLatBox.minY]);
  const { toLonLat } = utmCrs(zone);
  const box = planeBoxOf(zone, meridian, lonLatBox);
  const equator = zone > 0 ? 0 : FALSE_NORTHING_SOUTH;
  const endsAtEdge = [lonLatBox.minX, lonLatBox.maxX].some(
    (longitude) => Math.abs(longitude - meridian) === ZONE_DEGREES / 2,
  );
  const limitLatitude = zone > 0 ? UTM_NORTH : -UTM_SOUTH;
  const endsAtLimit = Math.max(lonLatBox.maxY, -lonLatBox.minY) === limitLatitude;
  const project = (point: Point): Point => {
    const [longitude, latitude] = toLonLat(point);
    return ground.toPixel([longitudeNear(longitude, meridian), latitude]);
  };
  return {
    zone,
    meridian,
    lonLatBox,
    box,
    toPixel: zone === zoneOfCrs(view.crs) ? (point) => crsToPixel(view, point) : project,
    northingsOn(easting): Range {
      const offset = Math.abs(easting - FALSE_EASTING);
      const reach = endsAtEdge ? reachOfEdge(offset) : Infinity;
      const limit = endsAtLimit ? Math.min(reach, reachOfParallel(limitLatitude, offset)) : reach;
      return [Math.max(box.minY, equator - limit), Math.min(box.maxY, equator + limit)];
    },
    eastingsOn(northing): Range {
      const halfWidth = endsAtEdge ? halfWidthAt(Math.abs(northing - equator)) : Infinity;
      return [Math.max(box.minX, FALSE_EASTING - halfWidth), Math.min(box.maxX, FALSE_EASTING + halfWidth)];
    },
  };
}

/** What lies from `from` up to but without `to` metres from the equator. */
export function partBetween(part: ZonePart, from: number, to: number): ZonePart | undefined {
  const ends = [from, to - 1e-5].map((metres) => (part.zone > 0 ? metres : FALSE_NORTHING_SOUTH - metres));
  const box = intersection(part.box, { ...part.box, minY: Math.min(...ends), maxY: Math.max(...ends) });
  if (!box) return undefined;
  const northingsOn = (easting: number): Range => {
    const [south, north] = part.northingsOn(easting);
    return [Math.max(south, box.minY), Math.min(north, box.maxY)];
  };
  return { ...part, box, northingsOn };
}

/** The central meridian of the view's own zone, if the view stays within that zone's overlap. */
export function soleMeridian(
  view: View,
  { sampled }: Footprint,
  isSheet: boolean = false,
): number | undefined {
  const zone = zoneOfCrs(view.crs);
  if (zone === undefined) return undefined;
  const meridian = longitudeNear(centralMeridian(zone), sampled.minX);
  const reach = Math.max(meridian - sampled.minX, sampled.maxX - meridian);
  // A sheet's margin names the zone of its system, and gives that zone's grid north.
  return isSheet || reach <= ZONE_DEGREES / 2 + OVERLAP_DEGREES ? meridian : undefined;
}

/** The zones in view. With `sole`, that central meridian's zone takes the whole width. */
export function zonePartsOf(view: View, ground: Footprint, sole: number | undefined): ZonePart[] {
  const half = sole === undefined ? ZONE_DEGREES / 2 : Infinity;
  const meridians =
    sole === undefined
      ? multiplesIn(ground.box.minX - half, ground.box.maxX + half, ZONE_DEGREES, half)
      : [sole];
  const parts: ZonePart[] = [];
  for (const [minY, maxY] of [
    [0, UTM_NORTH],
    [UTM_SOUTH, 0],
  ]) {
    for (const meridian of meridians) {
      const lonLatBox = intersection(ground.box, {
        minX: meridian - half,
        minY,
        maxX: meridian + half,
        maxY,
      });
      if (lonLatBox) parts.push(zonePart(view, ground, meridian, lonLatBox));
    }
  }
  return parts;
}
