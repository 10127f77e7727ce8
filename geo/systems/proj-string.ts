import { ellipsoidOf } from './build-crs.js';
import { findDatum, resolveDatum, WGS84_DATUM } from './datums.js';
import { type CrsDescription, type ProjParameters, parseProjParameters } from './description.js';

/** PROJ's named datums, by EPSG code. */
const DATUM_CODES = new Map(
  Object.entries({
    wgs84: 6326,
    nad83: 6269,
    nad27: 6267,
    ggrs87: 6121,
    potsdam: 6314,
    carthage: 6223,
    hermannskogel: 6312,
    ire65: 6299,
    nzgd49: 6272,
    osgb36: 6277,
    ch1903: 6149,
  }),
);

const METRES_PER_UNIT = new Map(
  Object.entries({ m: 1, km: 1000, ft: 0.3048, 'us-ft': 1200 / 3937, yd: 0.9144, link: 0.201168 }),
);

const NUMBERS =
  'lat_0 lat_1 lat_2 lat_ts lon_0 lon_1 lon_2 lonc azi alpha gamma x_0 y_0 k_0 a b rf to_meter zone h h_0'.split(
    ' ',
  );
const WORDS = 'proj ellps pm axis south no_uoff no_rot approx hyperbolic R_A sweep'.split(' ');
const MERIDIANS =
  'greenwich lisbon paris bogota madrid rome bern jakarta ferro brussels stockholm athens oslo'.split(' ');
const WITHOUT_EFFECT = 'no_defs wktext type over vunits geoidgrids geoid_crs title'.split(' ');

/** proj4 passes over what it does not understand, and would then draw the map somewhere else. */
function checked(plane: ProjParameters): ProjParameters {
  const entries = Object.entries(plane).filter(
    ([key, value]) => value !== undefined && !WITHOUT_EFFECT.includes(key),
  );
  for (const [key, value] of entries) {
    if (!NUMBERS.includes(key) && !WORDS.includes(key))
      throw new Error(`its parameter +${key} is not supported`);
    if (NUMBERS.includes(key) && typeof value !== 'number')
      throw new Error(`its +${key} must be a decimal number`);
  }
  if (plane.proj === 'utm' && !(Number(plane.zone) >= 1 && Number(plane.zone) <= 60))
    throw new Error('it needs a +zone from 1 to 60');
  const isWgs84 = (ellps: ProjParameters[string]): boolean =>
    ellipsoidOf({ proj: 'longlat', ellps }).b === ellipsoidOf({ proj: 'longlat' }).b;
  if (plane.ellps && !/^wgs84$/i.test(String(plane.ellps)) && isWgs84(plane.ellps))
    throw new Error(`its ellipsoid ${plane.ellps} is not known; give +a and +b`);
  if (typeof plane.pm === 'string' && !MERIDIANS.includes(plane.pm.toLowerCase()))
    throw new Error(`its +pm=${plane.pm} is not known; give it in decimal degrees`);
  return Object.fromEntries(entries);
}

export function describeProjString(text: string): CrsDescription {
  const { datum: datumName, towgs84, nadgrids, units, k, R, f, ...given } = parseProjParameters(text);
  const datumCode = DATUM_CODES.get(String(datumName).toLowerCase());
  if (datumName && !datumCode)
    throw new Error(`its +datum=${datumName} is not known; give +ellps and +towgs84`);
  if (nadgrids && nadgrids !== '@null')
    throw new Error('it names a grid; leave out +nadgrids and give the file with --datum-grid');
  const metresPerUnit = units === undefined ? undefined : METRES_PER_UNIT.get(String(units));
  const isGeographic = /^(longlat|latlong|lonlat|latlon)$/.test(String(given.proj));
  if (units && !metresPerUnit && !isGeographic)
    throw new Error(`its +units=${units} is not known; give +to_meter`);

  const ofDatum = datumCode && !given.ellps && !given.a && !R ? findDatum(datumCode)?.figure : undefined;
  const a = R ?? given.a ?? ofDatum?.a;
  const rf = given.rf ?? (f ? 1 / Number(f) : undefined);
  const plane = checked({
    ...given,
    proj: isGeographic ? 'longlat' : given.proj,
    k_0: given.k_0 ?? k,
    a,
    b: R ?? given.b ?? ofDatum?.b ?? (rf || given.ellps ? undefined : a),
    rf,
    axis: given.axis === 'enu' ? undefined : given.axis,
    to_meter: isGeographic ? undefined : (given.to_meter ?? metresPerUnit),
  });
  const shift = towgs84 === undefined ? undefined : String(towgs84).split(',').map(Number);
  const datum = nadgrids ? WGS84_DATUM : resolveDatum(findDatum(datumCode ?? 0), '', shift);
  return { name: text.trim(), plane, datum };
}
