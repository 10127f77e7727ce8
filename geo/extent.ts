// The box that a lon/lat box has in another coordinate system.
import {
  type Box,
  boxAround,
  centreOf,
  grow,
  isFinitePoint,
  latticeOf,
  outlineOf,
  type Point,
} from './box.js';
import { type Crs, LON_LAT, longitudeNear, MERCATOR_MAX_LATITUDE, WEB_MERCATOR } from './crs.js';

/** Even, so that the middle of each side is a point. A 6 degree zone's side then sags by about 50 m between points. */
const STEPS = 16;
/** About a kilometre: above the error of any round trip, below that of a projection out of its depth. */
const ROUND_TRIP_TOLERANCE_DEGREES = 0.01;

export interface ProjectedExtent {
  /** Around the part that the system can express. */
  readonly box: Box;
  readonly isWhole: boolean;
}

function projectsBack(crs: Crs, lonLat: Point, point: Point): boolean {
  const [longitude, latitude] = crs.toLonLat(point);
  const eastward = (longitudeNear(longitude, lonLat[0]) - lonLat[0]) * Math.cos((latitude * Math.PI) / 180);
  return Math.hypot(eastward, latitude - lonLat[1]) < ROUND_TRIP_TOLERANCE_DEGREES;
}

/** From a lattice, since edges curve and a pole may lie inside. Undefined if none of it can be expressed. */
export function projectLonLatBox(lonLatBox: Box, crs: Crs): ProjectedExtent | undefined {
  if (crs.definition === LON_LAT.definition) return { box: lonLatBox, isWhole: true };
  if (crs.definition === WEB_MERCATOR.definition) {
    const minY = Math.max(lonLatBox.minY, -MERCATOR_MAX_LATITUDE);
    const maxY = Math.min(lonLatBox.maxY, MERCATOR_MAX_LATITUDE);
    const corners = outlineOf({ ...lonLatBox, minY, maxY }, 1);
    return minY < maxY ? { box: boxAround(corners.map(crs.fromLonLat)), isWhole: true } : undefined;
  }
  const lattice = latticeOf(lonLatBox, STEPS);
  const points = lattice
    .map(crs.fromLonLat)
    .filter((point, index) => isFinitePoint(point) && projectsBack(crs, lattice[index], point));
  return points.length > 0
    ? { box: boxAround(points), isWhole: points.length === lattice.length }
    : undefined;
}

/** More than the sag of an edge between the points that are taken, as a share of the box. */
const SAG_SHARE = 0.02;
/** A box that spans more may hold a pole. */
const WIDE_DEGREES = 90;

/**
 * A lon/lat box around a box of any system, in the turn of the globe of `outer`. That is a lon/lat box known to hold
 * whatever matters, and is the answer where the points do not tell.
 */
export function lonLatBoxOf(box: Box, crs: Crs, outer: Box): Box {
  if (crs.definition === LON_LAT.definition) return box;
  const points = outlineOf(box, 2).map(crs.toLonLat);
  if (!points.every(isFinitePoint)) return outer;
  const [home] = centreOf(outer);
  const around = boxAround(crs.worldWidth ? points : points.map(([x, y]) => [longitudeNear(x, home), y]));
  const width = around.maxX - around.minX;
  const height = around.maxY - around.minY;
  return width > WIDE_DEGREES ? outer : grow(around, width * SAG_SHARE, height * SAG_SHARE);
}
