// The planes that overviews are cut in, and the ladder of their resolutions.
import { type Crs, LON_LAT, METRES_PER_DEGREE } from './crs.js';
import { type UtmZone, utmCrs } from './utm.js';

/** A plane that tiles are cut in: a UTM zone, or the one lon/lat plane. */
export type Scene = UtmZone | typeof GEOGRAPHIC_SCENE;
export const GEOGRAPHIC_SCENE = 0;

/** A step on the ladder of resolutions. In a UTM scene a pixel of scale S is 2^(S-10) metres. */
export type Scale = number;
export const FINEST_SCALE: Scale = 0;
export const COARSEST_SCALE: Scale = 31;
/** Pyramids are built up to 128 km per pixel, so that even a 256 px map of the world is not aliased. */
const PYRAMID_TOP_SCALE: Scale = 27;

/** A source this much finer than a step still takes that step: 0.95 m stays at 1 m. */
const BASE_SCALE_TOLERANCE = 1.1;

export function sceneCrs(scene: Scene): Crs {
  return scene === GEOGRAPHIC_SCENE ? LON_LAT : utmCrs(scene);
}

/** True when the system's coordinates are the scene's own, whichever code names it. */
export function isPlaneOf(crs: Crs, scene: Scene): boolean {
  return crs.definition === sceneCrs(scene).definition;
}

/** Metres, or in the geographic scene degrees: the power of two just under the same ground size. */
export function unitsPerPixel(scene: Scene, scale: Scale): number {
  return 2 ** (scale - (scene === GEOGRAPHIC_SCENE ? 27 : 10));
}

export function metresPerPixel(scene: Scene, scale: Scale): number {
  return unitsPerPixel(scene, scale) * (scene === GEOGRAPHIC_SCENE ? METRES_PER_DEGREE : 1);
}

/** The coarsest step whose pixel is no larger than the given one. It may lie off the ladder's ends. */
export function scaleAtOrFinerThan(scene: Scene, sceneUnitsPerPixel: number): Scale {
  return Math.floor(Math.log2(sceneUnitsPerPixel / unitsPerPixel(scene, 0)));
}

export function baseScaleFor(scene: Scene, sceneUnitsPerSourcePixel: number): Scale {
  const scale = scaleAtOrFinerThan(scene, sceneUnitsPerSourcePixel * BASE_SCALE_TOLERANCE);
  return Math.min(Math.max(scale, FINEST_SCALE), COARSEST_SCALE);
}

export function topScaleFor(firstScale: Scale): Scale {
  return Math.max(firstScale, PYRAMID_TOP_SCALE);
}
