import proj4 from 'proj4';
import {
  type Crs,
  crsFromDefinition,
  EARTH_RADIUS_METRES,
  LON_LAT,
  longitudeNear,
  WEB_MERCATOR,
} from '../crs.js';
import { type UtmZone, utmCrs } from '../utm.js';
import { type DatumShift, type Ellipsoid, helmertShift, widestShift } from './datum-shift.js';
import { type CrsDescription, formatProjParameters, type ProjParameters } from './description.js';
import { forProj4 } from './proj4-quirks.js';

const WGS84_MINOR_AXIS_METRES = 6_356_752.314;

/** proj4 would place these wrongly: on an ellipsoid its formulas are not PROJ's. */
const SPHERE_ONLY_PROJECTIONS = ['ortho', 'gnom', 'mill'];
const CYLINDRICAL_PROJECTIONS = ['merc', 'eqc', 'cea'];

function compile(
  plane: ProjParameters,
): Ellipsoid & { readonly to_meter?: number; readonly from_greenwich?: number } {
  try {
    return new proj4.Proj(formatProjParameters(plane)) as unknown as Ellipsoid;
  } catch {
    throw new Error(`its projection, ${plane.proj}, is not supported or lacks a parameter`);
  }
}

export function ellipsoidOf(plane: ProjParameters): Ellipsoid {
  const { a, b } = compile(plane);
  return { a, b };
}

function definitionOf(plane: ProjParameters): string {
  return formatProjParameters(forProj4(plane, ellipsoidOf(plane)));
}

/** GRS 80 and WGS 84 differ by a tenth of a millimetre. */
function isModern({ a, b }: Ellipsoid): boolean {
  return Math.abs(a - EARTH_RADIUS_METRES) < 0.01 && Math.abs(b - WGS84_MINOR_AXIS_METRES) < 0.01;
}

/**
 * Whether a datum with no known shift may pass for WGS 84. Nearly every datum on its ellipsoid is
 * geocentric too, and by custom a sphere of the earth's size takes WGS 84's latitudes as they are.
 */
export function passesForWgs84(plane: ProjParameters): boolean {
  const { a, b } = ellipsoidOf(plane);
  return isModern({ a, b }) || (a === b && Math.abs(a / EARTH_RADIUS_METRES - 1) < 0.005);
}

function has(plane: ProjParameters, key: string, value: number, byDefault: number = 0): boolean {
  return Math.abs(Number(plane[key] ?? byDefault) - value) < 1e-9;
}

function utmZoneOf(plane: ProjParameters): UtmZone | undefined {
  if (plane.proj === 'utm') return Number(plane.zone) * (plane.south ? -1 : 1);
  const zone = Math.round((longitudeNear(Number(plane.lon_0 ?? 0), 0) + 183) / 6);
  const isUtm =
    plane.proj === 'tmerc' &&
    has(plane, 'lon_0', zone * 6 - 183) &&
    has(plane, 'lat_0', 0) &&
    has(plane, 'k_0', 0.9996) &&
    has(plane, 'x_0', 500_000);
  if (isUtm && has(plane, 'y_0', 0)) return zone;
  return isUtm && has(plane, 'y_0', 10_000_000) ? -zone : undefined;
}

/** The system that tiles are cut in or that browsers use, if the plane is one of those in disguise. */
function familiarCrs(plane: ProjParameters): Crs | undefined {
  const compiled = compile(plane);
  if (compiled.from_greenwich || (compiled.to_meter ?? 1) !== 1 || plane.axis) return undefined;
  if (plane.proj === 'longlat') return LON_LAT;
  const isWebMercator =
    plane.proj === 'merc' &&
    compiled.a === EARTH_RADIUS_METRES &&
    compiled.b === compiled.a &&
    has(plane, 'k_0', 1, 1) &&
    ['lon_0', 'lat_ts', 'x_0', 'y_0'].every((key) => has(plane, key, 0));
  if (isWebMercator) return WEB_MERCATOR;
  const zone = isModern(compiled) ? utmZoneOf(plane) : undefined;
  return zone === undefined ? undefined : utmCrs(zone);
}

/** Lets x carry on past 180 degrees, where proj4 would wrap it. */
function unrolled(cylinder: Crs): Crs {
  const [unitsPerDegree] = cylinder.fromLonLat([1, 0]);
  return {
    ...cylinder,
    worldWidth: 360 * unitsPerDegree,
    toLonLat: ([x, y]) => [x / unitsPerDegree, cylinder.toLonLat([0, y])[1]],
    fromLonLat: ([longitude, latitude]) => [
      longitude * unitsPerDegree,
      cylinder.fromLonLat([0, latitude])[1],
    ],
  };
}

/** proj4's sinusoidal projection takes the false origin off, but never puts it on. */
function sinusoidalCrs(name: string, plane: ProjParameters): Crs {
  const centred = crsFromDefinition(name, definitionOf({ ...plane, x_0: 0, y_0: 0 }));
  const east = Number(plane.x_0 ?? 0) / centred.metresPerUnit;
  const north = Number(plane.y_0 ?? 0) / centred.metresPerUnit;
  return {
    ...centred,
    definition: definitionOf(plane),
    toLonLat: ([x, y]) => centred.toLonLat([x - east, y - north]),
    fromLonLat: (lonLat) => {
      const [x, y] = centred.fromLonLat(lonLat);
      return [x + east, y + north];
    },
  };
}

/** The plane with no datum shift, so that its "lon/lat" is its own datum's. A familiar one has its usual code. */
export function unshiftedCrs({ name, plane }: CrsDescription): Crs {
  const { a, b } = ellipsoidOf(plane);
  if (a !== b && SPHERE_ONLY_PROJECTIONS.includes(String(plane.proj))) {
    throw new Error(`its projection, ${plane.proj}, is supported only on a sphere`);
  }
  const crs = familiarCrs(plane);
  if (crs) return crs;
  if (plane.proj === 'sinu') return sinusoidalCrs(name, plane);
  const isCylinder =
    CYLINDRICAL_PROJECTIONS.includes(String(plane.proj)) &&
    !plane.pm &&
    !plane.axis &&
    has(plane, 'lon_0', 0) &&
    has(plane, 'x_0', 0);
  const projected = crsFromDefinition(name, definitionOf(plane));
  return isCylinder ? unrolled(projected) : projected;
}

/** `shiftDefinition` tells this shift from others, in proj's words. */
export function shiftedCrs(description: CrsDescription, shift: DatumShift, shiftDefinition: string): Crs {
  const plane = unshiftedCrs(description);
  return {
    ...plane,
    code: description.name,
    northingFirst: description.northingFirst ?? false,
    definition: `${definitionOf(description.plane)} ${shiftDefinition}`,
    toLonLat: (point) => shift.toLonLat(plane.toLonLat(point)),
    fromLonLat: (lonLat) => plane.fromLonLat(shift.fromLonLat(lonLat)),
  };
}

/** Whether the system can be tied to WGS 84 without a grid. */
export function hasKnownShift({ datum, plane }: CrsDescription): boolean {
  return datum.isWgs84 || datum.shifts.length > 0 || passesForWgs84(plane);
}

export function needsShift({ datum, plane }: CrsDescription): boolean {
  const isNull = datum.shifts.every(({ parameters }) => parameters.every((term) => term === 0));
  return datum.shifts.length > 0 && !(isNull && passesForWgs84(plane));
}

export function buildCrs(description: CrsDescription): Crs {
  const { name, datum, plane, northingFirst = false } = description;
  if (!needsShift(description)) return { ...unshiftedCrs(description), code: name, northingFirst };
  const shift = helmertShift(datum.shifts, ellipsoidOf(plane));
  return shiftedCrs(description, shift, `+towgs84=${widestShift(datum.shifts).parameters}`);
}
