import type { Coordinate } from 'ol/coordinate.js';
import { boundingExtent, type Extent, extend, getCenter, intersects } from 'ol/extent.js';
import { getDistance } from 'ol/sphere.js';

/** A stretch of imagery with no wide gap in it. */
export interface ListedArea {
  readonly layerName: string;
  /** The groups that its layer is in. */
  readonly groupNames: readonly string[];
  /** One that crosses 180 degrees has an edge beyond it. */
  readonly lonLatBox: Extent;
  /** The UTM zone that it is stored in, negative in the south, or 0 for lon/lat. */
  readonly zone: number;
  /** The step of the ladder that it stacks in, such as 32 for files of 50 m. */
  readonly metresPerPixel: number;
  /** The true pixel size of its finest file, which is the one to show. */
  readonly sourceMetresPerPixel: number;
  /** Empty if it is undated, or if its layer has no time. */
  readonly period: string;
}

/** The turn of `longitude` that lies within 180 degrees of `reference`. */
export function longitudeNear(longitude: number, reference: number): number {
  return longitude - 360 * Math.round((longitude - reference) / 360);
}

export function boxNear(box: Extent, longitude: number): Extent {
  const [middle] = getCenter(box);
  const shift = longitudeNear(middle, longitude) - middle;
  return [box[0] + shift, box[1], box[2] + shift, box[3]];
}

export function touches({ lonLatBox }: ListedArea, box: Extent): boolean {
  return intersects(boxNear(lonLatBox, getCenter(box)[0]), box);
}

export function holds(area: ListedArea, lonLat: Coordinate): boolean {
  return touches(area, boundingExtent([lonLat]));
}

/** Across 180 degrees, if that is the shorter way round. */
export function boxAround(areas: readonly ListedArea[]): Extent {
  const extentNear = (longitude: number): Extent =>
    areas.map(({ lonLatBox }) => boxNear(lonLatBox, longitude)).reduce(extend);
  const plain = extentNear(0);
  const across = extentNear(180);
  if (Math.min(plain[2] - plain[0], across[2] - across[0]) >= 360) return [-180, plain[1], 180, plain[3]];
  return across[2] - across[0] < plain[2] - plain[0] - 1 ? across : plain;
}

export function nearestTo(lonLat: Coordinate, areas: readonly ListedArea[]): ListedArea {
  const metresTo = ({ lonLatBox }: ListedArea): number => getDistance(lonLat, getCenter(lonLatBox));
  return areas.reduce((nearest, area) => (metresTo(area) < metresTo(nearest) ? area : nearest));
}

export function finestMetresPerPixel(areas: readonly ListedArea[]): number {
  return areas.reduce((finest, { metresPerPixel }) => Math.min(finest, metresPerPixel), Infinity);
}
