// The part of the earth that a map shows.
import {
  type Box,
  boxAround,
  centreOf,
  contains,
  grow,
  intersection,
  isFinitePoint,
  latticeOf,
  type Point,
  WORLD,
} from '../../geo/box.js';
import { longitudeNear } from '../../geo/crs.js';
import { crsToPixel, type View } from '../../geo/view.js';

/** The ground that a view shows. */
export interface Footprint {
  /** The lon/lat box round the points that were sampled. */
  readonly sampled: Box;
  /** That box with room for what bulges between the samples. */
  readonly box: Box;
  /** Typical changes of longitude and latitude over one pixel, each in its steepest direction. */
  readonly degreesPerPixel: Point;
  /** NaN where the view's system cannot show the point. */
  toPixel(lonLat: Point): Point;
}

/** A map repeats the world once to each side. */
const THREE_WORLDS: Box = { ...WORLD, minX: -540, maxX: 540 };
/** Over less than this, a projection bends so little that nine samples describe a view. */
const SMALL_DEGREES = 5;
const DENSE_STEPS = 12;
const NUDGE_DEGREES = 1e-5;
const ROUND_TRIP_DEGREES = 0.01;

function median(values: number[]): number {
  const sorted = values.filter(Number.isFinite).sort((a, b) => a - b);
  return sorted[sorted.length >> 1] ?? Infinity;
}

function degreesPerPixelAt([longitude, latitude]: Point, toPixel: Footprint['toPixel']): Point {
  const nudge = latitude > 0 ? -NUDGE_DEGREES : NUDGE_DEGREES;
  const [x, y] = toPixel([longitude, latitude]);
  const east = toPixel([longitude + nudge, latitude]);
  const north = toPixel([longitude, latitude + nudge]);
  const eastX = east[0] - x;
  const eastY = east[1] - y;
  const northX = north[0] - x;
  const northY = north[1] - y;
  const factor = NUDGE_DEGREES / Math.abs(eastX * northY - eastY * northX);
  return [Math.hypot(northX, northY) * factor, Math.hypot(eastX, eastY) * factor];
}

/** For systems whose meridians and parallels run along the axes. */
function cylindricalFootprint(view: View, toPixel: Footprint['toPixel']): Footprint | undefined {
  const { crs, box } = view;
  const limit = crs.isGeographic ? 90 : Infinity;
  const [minX, minY] = crs.toLonLat([box.minX, Math.max(box.minY, -limit)]);
  const [maxX, maxY] = crs.toLonLat([box.maxX, Math.min(box.maxY, limit)]);
  const sampled = intersection({ minX, minY, maxX, maxY }, THREE_WORLDS);
  if (!sampled) return undefined;
  // A datum shift turns the graticule very slightly.
  const grown = grow(sampled, (sampled.maxX - sampled.minX) / 100, (sampled.maxY - sampled.minY) / 100);
  return {
    sampled,
    box: intersection(grown, THREE_WORLDS) ?? sampled,
    degreesPerPixel: degreesPerPixelAt(centreOf(sampled), toPixel),
    toPixel,
  };
}

function boxAroundLonLats(lonLats: readonly Point[]): Box {
  const reference = lonLats[lonLats.length >> 1][0];
  return boxAround(lonLats.map(([longitude, latitude]) => [longitudeNear(longitude, reference), latitude]));
}

/** For a view that is wide, holds a pole, or reaches beyond what its system can express. */
function wideFootprint(view: View, project: Footprint['toPixel']): Footprint | undefined {
  const { crs, box } = view;
  const lattice = latticeOf(box, DENSE_STEPS).map(crs.toLonLat);
  const isOnEarth = lattice.every(isFinitePoint);
  // Far from home a projection may fold other ground into the view, which does not project back.
  const projectsBack = (lonLat: Point): boolean => {
    const [longitude, latitude] = crs.toLonLat(crs.fromLonLat(lonLat));
    const turn = Math.abs(latitude) > 89 ? 0 : longitudeNear(longitude, lonLat[0]) - lonLat[0];
    return Math.abs(turn) + Math.abs(latitude - lonLat[1]) < ROUND_TRIP_DEGREES;
  };
  const toPixel = (lonLat: Point): Point =>
    isOnEarth || projectsBack(lonLat) ? project(lonLat) : [NaN, NaN];
  const shows = (lonLat: Point): boolean => contains(box, crs.fromLonLat(lonLat)) && projectsBack(lonLat);
  const inside = lattice.filter(isFinitePoint);
  if (!isOnEarth) inside.push(...latticeOf(grow(WORLD, -1), DENSE_STEPS).filter(shows));
  if (inside.length === 0) return undefined;
  const poles = [-90, 90].map((latitude): Point => [inside[0][0], latitude]).filter(shows);
  const sampled = boxAroundLonLats([...inside, ...poles]);
  const share = isOnEarth ? 0.05 : 0.5;
  const grown = grow(sampled, (sampled.maxX - sampled.minX) * share, (sampled.maxY - sampled.minY) * share);
  const { minX, maxX } = poles.length > 0 || grown.maxX - grown.minX >= 360 ? WORLD : grown;
  const scales = inside.filter((_, at) => at % 5 === 0).map((lonLat) => degreesPerPixelAt(lonLat, project));
  return {
    sampled,
    box: { minX, maxX, minY: Math.max(-90, grown.minY), maxY: Math.min(90, grown.maxY) },
    degreesPerPixel: [median(scales.map(([east]) => east)), median(scales.map(([, north]) => north))],
    toPixel,
  };
}

/** Undefined when the view shows none of the earth. */
export function footprintOf(view: View): Footprint | undefined {
  const toPixel = (lonLat: Point): Point => crsToPixel(view, view.crs.fromLonLat(lonLat));
  if (view.crs.worldWidth) return cylindricalFootprint(view, toPixel);
  const lattice = latticeOf(view.box, 2).map(view.crs.toLonLat);
  const sampled = boxAroundLonLats(lattice);
  const width = sampled.maxX - sampled.minX;
  const height = sampled.maxY - sampled.minY;
  if (!(width < SMALL_DEGREES && height < SMALL_DEGREES)) return wideFootprint(view, toPixel);
  const box = intersection(grow(sampled, width / 20, height / 20), THREE_WORLDS);
  return box && { sampled, box, degreesPerPixel: degreesPerPixelAt(lattice[4], toPixel), toPixel };
}
