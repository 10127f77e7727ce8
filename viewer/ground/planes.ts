// The projections that the viewer can show.
import type { Coordinate } from 'ol/coordinate.js';
import { boundingExtent, type Extent } from 'ol/extent.js';
import { clamp, toRadians } from 'ol/math.js';
import { fromEPSG4326, HALF_SIZE, toEPSG4326 } from 'ol/proj/epsg3857.js';
import Projection from 'ol/proj/Projection.js';
import { holds, type ListedArea, longitudeNear } from './areas.js';
import {
  centralMeridian,
  codeOfZone,
  fromUtm,
  isWithinUtm,
  toUtm,
  type UtmZone,
  zoneName,
  zoneOf,
} from './utm.js';

export const PROJECTIONS = ['utm', 'mercator', 'lonlat'] as const;
export type ProjectionChoice = (typeof PROJECTIONS)[number];

/** A view of the ground, whatever the projection. */
export interface Camera {
  readonly lonLat: Coordinate;
  /** From north to south, at the middle of the view. */
  readonly metresPerPixel: number;
}

/** A coordinate system that the map can be drawn in. */
export interface Plane {
  readonly code: string;
  readonly title: string;
  readonly zone?: UtmZone;
  readonly projection: Projection;
  /** Where the middle of the view may go. */
  readonly reach: Extent;
  fromLonLat(lonLat: Coordinate): Coordinate;
  toLonLat(point: Coordinate): Coordinate;
  /** From north to south. */
  metresPerUnitAt(lonLat: Coordinate): number;
}

export const METRES_PER_DEGREE = HALF_SIZE / 180;
/** The world is then 256 pixels wide. */
export const COARSEST_METRES_PER_PIXEL = (360 * METRES_PER_DEGREE) / 256;
/** Beyond this a screen spans so many zones that no one of them is local. */
const COARSEST_UTM_METRES_PER_PIXEL = 1500;
const MERCATOR_MAX_LATITUDE = 85.05;
/** Imagery keeps the zone that it is stored in as far as the middle of the next one. */
const ZONE_OVERHANG_DEGREES = 6;

function cosine(latitude: number): number {
  return Math.cos(toRadians(clamp(latitude, -89.9, 89.9)));
}

function withinMercator(latitude: number): number {
  return clamp(latitude, -MERCATOR_MAX_LATITUDE, MERCATOR_MAX_LATITUDE);
}

export const WEB_MERCATOR: Plane = {
  code: 'EPSG:3857',
  title: 'Web Mercator',
  projection: new Projection({
    code: 'EPSG:3857',
    units: 'm',
    global: true,
    extent: [-HALF_SIZE, -HALF_SIZE, HALF_SIZE, HALF_SIZE],
    getPointResolution: (resolution, point) => resolution * cosine(toEPSG4326(point)[1]),
  }),
  reach: [-Infinity, -HALF_SIZE, Infinity, HALF_SIZE],
  fromLonLat: ([longitude, latitude]) => fromEPSG4326([longitude, withinMercator(latitude)]),
  toLonLat: (point) => toEPSG4326(point),
  metresPerUnitAt: ([, latitude]) => cosine(withinMercator(latitude)),
};

const LON_LAT: Plane = {
  code: 'EPSG:4326',
  title: 'Longitude and latitude',
  projection: new Projection({
    code: 'EPSG:4326',
    units: 'degrees',
    metersPerUnit: METRES_PER_DEGREE,
    global: true,
    extent: [-180, -90, 180, 90],
    // From west to east, as the scale bar lies.
    getPointResolution: (resolution, [, latitude]) => resolution * cosine(latitude),
  }),
  reach: [-Infinity, -90, Infinity, 90],
  fromLonLat: (lonLat) => lonLat,
  toLonLat: (point) => point,
  metresPerUnitAt: () => METRES_PER_DEGREE,
};

function utmPlane(zone: UtmZone, code: string): Plane {
  const reach = [-4e6, -1e7, 5e6, 2e7];
  return {
    code,
    title: `UTM zone ${zoneName(zone)}`,
    zone,
    projection: new Projection({ code, units: 'm', extent: reach, getPointResolution: (metres) => metres }),
    reach,
    fromLonLat: (lonLat) => toUtm(zone, lonLat),
    toLonLat: (point) => fromUtm(zone, point),
    metresPerUnitAt: () => 1,
  };
}

function localZone(lonLat: Coordinate, areas: readonly ListedArea[]): UtmZone {
  const isNear = (zone: UtmZone): boolean =>
    Math.abs(longitudeNear(lonLat[0] - centralMeridian(zone), 0)) <= ZONE_OVERHANG_DEGREES;
  const under = areas.find((area) => area.zone !== 0 && isNear(area.zone) && holds(area, lonLat));
  return under?.zone ?? zoneOf(lonLat);
}

/** The chosen projection, or the nearest thing to it that can show the view. */
export function planeFor(
  choice: ProjectionChoice,
  { lonLat, metresPerPixel }: Camera,
  imagery: { readonly areas: readonly ListedArea[]; readonly ownCodes: readonly string[] },
): Plane {
  // Just past Mercator's edge, so that a view dragged to that edge stays in it.
  if (choice === 'lonlat' || Math.abs(lonLat[1]) > MERCATOR_MAX_LATITUDE + 0.01) return LON_LAT;
  if (choice === 'mercator' || metresPerPixel > COARSEST_UTM_METRES_PER_PIXEL || !isWithinUtm(lonLat))
    return WEB_MERCATOR;
  const zone = localZone(lonLat, imagery.areas);
  return utmPlane(zone, codeOfZone(zone, imagery.ownCodes));
}

/** From a lattice, since edges curve. */
export function convertBox([west, south, east, north]: Extent, convert: Plane['toLonLat']): Extent {
  const steps = [0, 0.25, 0.5, 0.75, 1];
  const points = steps.flatMap((across) =>
    steps.map((up) => convert([west + (east - west) * across, south + (north - south) * up])),
  );
  return boundingExtent(points.filter((point) => point.every(Number.isFinite)));
}
