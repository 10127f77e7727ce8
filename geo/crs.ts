import proj4 from 'proj4';
import { isFinitePoint, type Point } from './box.js';

export const EARTH_RADIUS_METRES = 6_378_137;
export const METRES_PER_DEGREE = (EARTH_RADIUS_METRES * Math.PI) / 180;
export const MERCATOR_HALF_WORLD_METRES = EARTH_RADIUS_METRES * Math.PI;
/** Where the square Web Mercator world ends. */
export const MERCATOR_MAX_LATITUDE = 85.0511287798066;

const NOWHERE: Point = [NaN, NaN];
export const RADIANS_PER_DEGREE = Math.PI / 180;

/**
 * A coordinate reference system, always x (easting or longitude) first. "Lon/lat" means WGS 84.
 * Both conversions give NaN for a point that the system cannot express.
 */
export interface Crs {
  /** As in "EPSG:4326", or a description where there is no code. */
  readonly code: string;
  /** What proj4 reads. Two systems with the same definition are the same plane. */
  readonly definition: string;
  readonly isGeographic: boolean;
  /** For a geographic system, the metres in a degree at the equator. */
  readonly metresPerUnit: number;
  /** True when the code's own axis order, which WMS 1.3.0 follows, is latitude or northing first. */
  readonly northingFirst: boolean;
  /** Set where x grows evenly with longitude and carries on past 180 degrees. */
  readonly worldWidth?: number;
  toLonLat(point: Point): Point;
  fromLonLat(lonLat: Point): Point;
}

/** The turn of `longitude` that lies within 180 degrees of `reference`. */
export function longitudeNear(longitude: number, reference: number): number {
  return longitude - 360 * Math.round((longitude - reference) / 360);
}

function onEarth(lonLat: Point): Point {
  return Math.abs(lonLat[1]) <= 90 ? lonLat : NOWHERE;
}

export const LON_LAT: Crs = {
  code: 'EPSG:4326',
  definition: '+proj=longlat +datum=WGS84',
  isGeographic: true,
  metresPerUnit: METRES_PER_DEGREE,
  northingFirst: true,
  worldWidth: 360,
  toLonLat: onEarth,
  fromLonLat: onEarth,
};

export const WEB_MERCATOR: Crs = {
  code: 'EPSG:3857',
  definition: '+proj=merc +a=6378137 +b=6378137 +nadgrids=@null',
  isGeographic: false,
  metresPerUnit: 1,
  northingFirst: false,
  worldWidth: 2 * MERCATOR_HALF_WORLD_METRES,
  toLonLat: ([x, y]) => [
    x / METRES_PER_DEGREE,
    Math.atan(Math.sinh(y / EARTH_RADIUS_METRES)) / RADIANS_PER_DEGREE,
  ],
  fromLonLat: ([longitude, latitude]) =>
    Math.abs(latitude) <= 90
      ? [
          longitude * METRES_PER_DEGREE,
          Math.asinh(Math.tan(latitude * RADIANS_PER_DEGREE)) * EARTH_RADIUS_METRES,
        ]
      : NOWHERE,
};

/** The ground that one unit covers, eastward and northward. Other projections are near enough true to scale. */
export function groundMetresPerUnit(crs: Crs, point: Point): Point {
  const latitude = Math.min(Math.abs(crs.toLonLat(point)[1]) || 0, 89);
  const shrunk = crs.metresPerUnit * Math.cos(latitude * RADIANS_PER_DEGREE);
  if (crs.isGeographic) return [shrunk, crs.metresPerUnit];
  return crs.definition === WEB_MERCATOR.definition
    ? [shrunk, shrunk]
    : [crs.metresPerUnit, crs.metresPerUnit];
}

/** proj4 throws strings for some points and returns null or Infinity for others. */
function guarded(convert: (point: number[], enforceAxis: boolean) => number[]): (point: Point) => Point {
  return (point) => {
    // A mesh beyond a pole has millions of these, and a throw costs as much as 50 projections.
    if (!isFinitePoint(point)) return NOWHERE;
    try {
      const [x, y] = convert([point[0], point[1]], true);
      return Number.isFinite(x) && Number.isFinite(y) ? [x, y] : NOWHERE;
    } catch {
      return NOWHERE;
    }
  };
}

/** Above the round-trip error of a datum shift or a series, far below that of a wrapped coordinate. */
const ROUND_TRIP_TOLERANCE_METRES = 10;

/** A system that proj4 computes. Throws what proj4 throws when it cannot read the definition. */
export function crsFromDefinition(code: string, definition: string, northingFirst: boolean = false): Crs {
  const projection = new proj4.Proj(definition) as { projName?: string; to_meter?: number };
  const converter = proj4('EPSG:4326', definition);
  const forward = guarded(converter.forward);
  const inverse = guarded(converter.inverse);
  const isGeographic = projection.projName === 'longlat';
  const metresPerUnit = isGeographic ? METRES_PER_DEGREE : (projection.to_meter ?? 1);
  const base = { code, definition, isGeographic, metresPerUnit, northingFirst };
  if (isGeographic) {
    const keepingTurn =
      (convert: (point: Point) => Point) =>
      (point: Point): Point => {
        const [longitude, latitude] = onEarth(convert([longitudeNear(point[0], 0), point[1]]));
        return [longitudeNear(longitude, point[0]), latitude];
      };
    return { ...base, worldWidth: 360, toLonLat: keepingTurn(inverse), fromLonLat: keepingTurn(forward) };
  }
  return {
    ...base,
    fromLonLat: ([longitude, latitude]) => forward(onEarth([longitudeNear(longitude, 0), latitude])),
    // Far from home an inverse projection gives plausible nonsense, which does not project back.
    toLonLat: (point) => {
      const lonLat = inverse(point);
      const [x, y] = forward(lonLat);
      const errorMetres = (Math.abs(x - point[0]) + Math.abs(y - point[1])) * metresPerUnit;
      return errorMetres < ROUND_TRIP_TOLERANCE_METRES ? lonLat : NOWHERE;
    },
  };
}
