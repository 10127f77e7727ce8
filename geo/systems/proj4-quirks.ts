// Rewrites the definitions that proj4 would read otherwise than PROJ does. test/interop/custom-systems.test.ts finds them.
import { RADIANS_PER_DEGREE } from '../crs.js';
import type { Ellipsoid } from './datum-shift.js';
import type { ProjParameters } from './description.js';

/** About a millimetre, and just over what proj4 takes for zero, and so for a parameter that is left out. */
const NEARLY_ZERO_DEGREES = 1e-8;

type Rewrite = (plane: ProjParameters, figure: Ellipsoid) => ProjParameters;

/** A parallel that is left out is the equator, except in a conformal cone that touches at its origin. */
const conic: Rewrite = ({ proj, lat_0, lat_1, lat_2 }) => ({
  lat_1: lat_1 || NEARLY_ZERO_DEGREES,
  lat_2: proj === 'lcc' && lat_2 === undefined && lat_1 === lat_0 ? undefined : lat_2 || NEARLY_ZERO_DEGREES,
});

/** proj4 knows only the parallel of true scale. */
const equalAreaCylinder: Rewrite = ({ lat_ts, k_0 = 1 }, { a, b }) => {
  if (lat_ts !== undefined) return {};
  const squared = Number(k_0) ** 2;
  if (squared > 1) throw new Error('its projection, cea, is not supported with a scale factor above 1');
  const sine = Math.sqrt((1 - squared) / (1 - squared * (1 - (b / a) ** 2)));
  return { lat_ts: Math.asin(sine) / RADIANS_PER_DEGREE };
};

const REWRITES: Readonly<Record<string, Rewrite | undefined>> = {
  lcc: conic,
  aea: conic,
  eqdc: conic,
  cea: equalAreaCylinder,
  // The plate carree of existing files is the sphere's.
  eqc: (_, { a }) => ({ b: a }),
  merc: ({ lat_ts }) => (lat_ts === 0 ? { k_0: undefined } : {}),
  omerc: ({ lonc = 0 }) => ({ lonc }),
  // It reads the flattening alone.
  somerc: (_, { a, b }) => ({ rf: a / (a - b) }),
  // Its formula for the equator drops the false northing.
  stere: ({ lat_0 }) => ({ lat_0: lat_0 || NEARLY_ZERO_DEGREES }),
  // It refuses a true sphere.
  tmerc: (_, { a, b }) => (a === b ? { b: a - 1e-6 } : {}),
};

/** The plane with its ellipsoid spelt out, in words that mean to proj4 what the plane means to PROJ. */
export function forProj4(plane: ProjParameters, figure: Ellipsoid): ProjParameters {
  const rewritten = REWRITES[String(plane.proj)]?.(plane, figure);
  return { proj: plane.proj, ...plane, ellps: undefined, rf: undefined, ...figure, ...rewritten };
}
