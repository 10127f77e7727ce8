import { type Crs, LON_LAT, WEB_MERCATOR } from './crs.js';
import { buildCrs, hasKnownShift } from './systems/build-crs.js';
import { describeEpsg } from './systems/epsg.js';
import { type UtmZone, utmCrs } from './utm.js';

/** Other names of the two world systems, as clients send them. */
export const CRS_ALIASES: ReadonlyMap<string, Crs> = new Map([
  ['CRS:84', { ...LON_LAT, code: 'CRS:84', northingFirst: false }],
  ...['EPSG:900913', 'EPSG:102100', 'EPSG:102113'].map((code): [string, Crs] => [
    code,
    { ...WEB_MERCATOR, code },
  ]),
]);

/** Of a system that `findCrs` gave. An alias such as CRS:84 goes under its EPSG code. */
export function epsgNumberOf(crs: Crs): number {
  const { code } = CRS_ALIASES.has(crs.code) ? (crs.isGeographic ? LON_LAT : WEB_MERCATOR) : crs;
  return Number(code.replace('EPSG:', ''));
}

const UTM_FAMILIES = [
  { datum: 'NAD83', base: 26900, firstZone: 1, lastZone: 23, sign: 1 },
  { datum: 'ETRS89', base: 25800, firstZone: 28, lastZone: 38, sign: 1 },
  { datum: 'WGS 84', base: 32600, firstZone: 1, lastZone: 60, sign: 1 },
  { datum: 'WGS 84', base: 32700, firstZone: 1, lastZone: 60, sign: -1 },
];

/** Every EPSG code that names the zone's plane. */
export function codesOfZone(zone: UtmZone): string[] {
  return UTM_FAMILIES.filter(
    ({ firstZone, lastZone, sign }) => zone * sign >= firstZone && zone * sign <= lastZone,
  ).map(({ base }) => `EPSG:${base + Math.abs(zone)}`);
}

/** Undefined unless the code names a zone's plane. */
export function utmSystemOf(number: number): { datum: string; zone: UtmZone } | undefined {
  const family = UTM_FAMILIES.find(
    ({ base, firstZone, lastZone }) => number >= base + firstZone && number <= base + lastZone,
  );
  return family && { datum: family.datum, zone: (number - family.base) * family.sign };
}

function crsOfEpsgNumber(number: number): Crs | undefined {
  if (number === 4326) return LON_LAT;
  if (number === 3857) return WEB_MERCATOR;
  const utm = utmSystemOf(number);
  if (utm) return { ...utmCrs(utm.zone), code: `EPSG:${number}` };
  const description = describeEpsg(number);
  return description && !description.degreesPerUnit && hasKnownShift(description)
    ? buildCrs(description)
    : undefined;
}

/** OGC's URNs and URLs, with or without a version, and GML 2's URL. */
const LONG_SPELLINGS = [
  /^URN:(?:X-)?OGC:DEF:CRS:(EPSG|OGC|ESRI):(?:[\d.]*:)?(\w+)$/,
  /^HTTPS?:\/\/WWW\.OPENGIS\.NET\/DEF\/CRS\/(EPSG|OGC)\/[\d.]+\/(\w+)$/,
  /^HTTPS?:\/\/WWW\.OPENGIS\.NET\/GML\/SRS\/(EPSG)\.XML#(\d+)$/,
  /^(EPSG|OGC|ESRI)::?(\w+)$/,
];

/** The short form of a code, in capitals: "EPSG:4326" for "urn:ogc:def:crs:EPSG::4326". */
export function shortCode(text: string): string {
  const code = text.trim().toUpperCase();
  const [, authority, name] = LONG_SPELLINGS.map((spelling) => spelling.exec(code)).find(Boolean) ?? [];
  if (authority === 'OGC') return name === 'CRS84' ? 'CRS:84' : code;
  // ESRI's numbers carry on from EPSG's.
  return authority ? `EPSG:${name}` : code;
}

const crsByCode = new Map<string, Crs>(CRS_ALIASES);

/**
 * The system of a code such as "epsg:26915", or undefined if it is unknown or could not be placed rightly.
 * One code always gives one object.
 */
export function findCrs(text: string): Crs | undefined {
  const code = shortCode(text);
  const known = crsByCode.get(code);
  if (known) return known;
  const number = /^EPSG:([1-9]\d{3,5})$/.exec(code)?.[1];
  const crs = number ? crsOfEpsgNumber(Number(number)) : undefined;
  if (crs) crsByCode.set(code, crs);
  return crs;
}
