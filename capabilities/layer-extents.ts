import { type Box, centreOf, union, WORLD } from '../geo/box.js';
import { type Crs, METRES_PER_DEGREE, WEB_MERCATOR } from '../geo/crs.js';
import { codesOfZone, findCrs } from '../geo/crs-registry.js';
import { projectLonLatBox } from '../geo/extent.js';
import { GEOGRAPHIC_SCENE, isPlaneOf } from '../geo/scene.js';
import { zoomFor } from '../geo/web-tiles.js';
import {
  finestBaseMetresPerPixel,
  imageryLayersOf,
  type Layer,
  lonLatExtent,
  type Mosaic,
  mosaicsOf,
} from '../tilestore/catalog.js';

/** The size of a pixel that scale denominators assume (WMTS 1.0.0, clause 6.1). */
export const STANDARD_PIXEL_METRES = 0.00028;

/** Within the world, as the standards require: imagery across 180 degrees spans every longitude. */
export function advertisedLonLatBox(mosaics: readonly Mosaic[]): Box {
  const extent = lonLatExtent(mosaics) ?? WORLD;
  const box = { ...extent, minY: Math.max(extent.minY, WORLD.minY), maxY: Math.min(extent.maxY, WORLD.maxY) };
  const crosses = box.minX < WORLD.minX || box.maxX > WORLD.maxX;
  return crosses ? { ...box, minX: WORLD.minX, maxX: WORLD.maxX } : box;
}

/** The zones that the layer is stored in, then those systems that its files came in and a request can name. */
export function ownSrsCodes(layer: Layer): string[] {
  const given = imageryLayersOf(layer).flatMap(({ srsCodes }) => srsCodes);
  const zones = mosaicsOf(layer).flatMap(({ scene }) => {
    if (scene === GEOGRAPHIC_SCENE) return [];
    const codes = codesOfZone(scene);
    const named = codes.filter((code) => given.includes(code));
    // NAD83 and ETRS89 name zones that run on far beyond their continents, so WGS 84 goes first.
    return named.length > 0 ? named : codes.toReversed();
  });
  return [...new Set([...zones, ...given])].filter((code) => findCrs(code));
}

/** Undefined where the system cannot express all of the imagery. */
export function boxIn(crs: Crs, mosaics: readonly Mosaic[]): Box | undefined {
  if (crs.worldWidth) return projectLonLatBox(advertisedLonLatBox(mosaics), crs)?.box;
  const extents = mosaics.map((mosaic) =>
    isPlaneOf(crs, mosaic.scene)
      ? { box: mosaic.box, isWhole: true }
      : projectLonLatBox(mosaic.lonLatBox, crs),
  );
  const boxes = extents.flatMap((extent) => (extent?.isWhole ? [extent.box] : []));
  return boxes.length > 0 && boxes.length === mosaics.length ? boxes.reduce(union) : undefined;
}

/** The finest pixel's width and height in the system's units, at the middle of the imagery. */
export function resolutionIn(crs: Crs, mosaics: readonly Mosaic[]): [x: number, y: number] {
  const metres = finestBaseMetresPerPixel(mosaics);
  const [, latitude] = centreOf(advertisedLonLatBox(mosaics));
  const isStoredInDegrees = mosaics.every(({ scene }) => scene === GEOGRAPHIC_SCENE);
  const eastward = isStoredInDegrees ? metres : metres / Math.cos((latitude * Math.PI) / 180);
  if (crs.isGeographic) return [eastward / METRES_PER_DEGREE, metres / METRES_PER_DEGREE];
  const units = (crs.definition === WEB_MERCATOR.definition ? eastward : metres) / crs.metresPerUnit;
  return [units, units];
}

/** The last zoom of Web Mercator tiles that adds detail. */
export function nativeZoomOf(mosaics: readonly Mosaic[]): number {
  return zoomFor(resolutionIn(WEB_MERCATOR, mosaics)[0]);
}
