// Reads WKT 1 and 2, and refuses what it does not understand. proj4's own reader can misread a system and report no
// error: with GDAL's WKT, version 2.23 puts EPSG:2056 (as WKT 2) 61 km off, and EPSG:2053 thousands of kilometres off.
import { RADIANS_PER_DEGREE } from '../crs.js';
import { findDatum, resolveDatum, WGS84_DATUM } from './datums.js';
import { type CrsDescription, type Datum, nameKey, type ProjParameters } from './description.js';
import { describeProjString } from './proj-string.js';
import { type MethodParameters, projectionOf } from './projection-methods.js';
import { childOf, findNode, nameOf, numbersOf, parseWktSyntax, type WktNode } from './wkt-syntax.js';

const PROJECTED = ['PROJCS', 'PROJCRS', 'PROJECTEDCRS'];
const GEOGRAPHIC = [
  'GEOGCS',
  'GEOGCRS',
  'GEOGRAPHICCRS',
  'GEODCRS',
  'GEODETICCRS',
  'BASEGEOGCRS',
  'BASEGEODCRS',
];
const UNITS = ['UNIT', 'LENGTHUNIT', 'ANGLEUNIT', 'SCALEUNIT'];

const PARAMETER_NAMES: Readonly<Record<keyof MethodParameters, RegExp>> = {
  latitude: /^latitudeof(origin|center|naturalorigin|falseorigin|projectioncentre)$/,
  longitude: /^(centralmeridian|longitudeof(origin|center|naturalorigin|falseorigin|projectioncentre))$/,
  parallel1: /^(standardparallel1|latitudeof(1st)?standardparallel)$/,
  parallel2: /^(standardparallel2|latitudeof2ndstandardparallel)$/,
  scale: /^scalefactor/,
  easting: /^(falseeasting|eastingat(falseorigin|projectioncentre))$/,
  northing: /^(falsenorthing|northingat(falseorigin|projectioncentre))$/,
  azimuth: /^(azimuth|colatitudeofconeaxis)/,
  gridAngle: /^(rectifiedgridangle|anglefromrectifiedtoskewgrid|xyplanerotation)$/,
};
/** Parameters that have just one value in use, which the method implies. Any other unknown one is refused. */
const IMPLIED_PARAMETERS = /pseudostandardparallel|^[xy]scale$|^auxiliaryspheretype$|^semi(major|minor)$/;

/** Metres or radians. In WKT 2 a unit may be given on each axis instead. */
function unitOf(node: WktNode | undefined): number | undefined {
  const unit = childOf(node, ...UNITS) ?? childOf(childOf(node, 'AXIS'), ...UNITS);
  const size = unit && numbersOf(unit, 1)[0];
  if (size !== undefined && !(size > 0)) throw new Error(`its unit "${nameOf(unit)}" has no size`);
  return size;
}

/** Writers round the degree, some to as few as eight digits. */
function degreesIn(radians: number | undefined): number | undefined {
  const degrees = radians && radians / RADIANS_PER_DEGREE;
  return degrees && Math.abs(degrees - 1) < 1e-5 ? 1 : degrees;
}

function epsgCodeOf(node: WktNode | undefined): number | undefined {
  const authority = childOf(node, 'AUTHORITY', 'ID');
  return nameOf(authority).toUpperCase() === 'EPSG' ? Number(authority?.values[1]) : undefined;
}

function figureOf(geographic: WktNode): ProjParameters {
  const ellipsoid = findNode(geographic, 'SPHEROID', 'ELLIPSOID');
  if (!ellipsoid) throw new Error('it gives no ellipsoid');
  const [size, inverseFlattening] = numbersOf(ellipsoid, 2);
  const a = size * (unitOf(ellipsoid) ?? 1);
  const meridian = childOf(geographic, 'PRIMEM', 'PRIMEMERIDIAN');
  // GDAL and ESRI give the meridian in degrees even where the system's unit is the grad.
  const pm = meridian && numbersOf(meridian, 1)[0] * (degreesIn(unitOf(meridian)) ?? 1);
  return { a, b: inverseFlattening === 0 ? a : a - a / inverseFlattening, pm: pm || undefined };
}

/** WKT 2 gives a datum's shift as a transformation that wraps the whole system. */
function boundShiftOf(root: WktNode): number[] | undefined {
  const transformation = childOf(root, 'ABRIDGEDTRANSFORMATION');
  const method = nameOf(childOf(transformation, 'METHOD'));
  if (!transformation || !/^(Geocentric translations|Position Vector|Coordinate Frame)/i.test(method))
    return undefined;
  const terms = transformation.children
    .filter(({ keyword }) => keyword === 'PARAMETER')
    .map((term) => numbersOf(term, 1)[0]);
  const sign = /^Coordinate Frame/i.test(method) ? -1 : 1;
  return terms.map((term, index) => (index < 3 ? term : index < 6 ? term * sign : (term - 1) * 1e6));
}

function datumOf(root: WktNode, geographic: WktNode): Datum {
  const node = childOf(geographic, 'DATUM', 'GEODETICDATUM', 'TRF', 'ENSEMBLE');
  const known = findDatum(epsgCodeOf(node) ?? 0) ?? findDatum(nameOf(node)) ?? findDatum(nameOf(geographic));
  return resolveDatum(
    known,
    nameOf(node),
    childOf(node, 'TOWGS84')?.values.map(Number) ?? boundShiftOf(root),
  );
}

function parametersOf(conversion: WktNode, metresPerUnit: number, degreesPerUnit: number): MethodParameters {
  const parameters: Record<string, number> = {};
  for (const node of conversion.children.filter(({ keyword }) => keyword === 'PARAMETER')) {
    const key = nameKey(nameOf(node));
    const [value] = numbersOf(node, 1);
    const name = Object.entries(PARAMETER_NAMES).find(([, pattern]) => pattern.test(key))?.[0];
    if (name === 'easting' || name === 'northing') parameters[name] = value * (unitOf(node) ?? metresPerUnit);
    else if (name === 'scale') parameters[name] = value;
    else if (name) parameters[name] = value * (degreesIn(unitOf(node)) ?? degreesPerUnit);
    else if (!IMPLIED_PARAMETERS.test(key))
      throw new Error(`its parameter "${nameOf(node)}" is not supported`);
  }
  return parameters;
}

/** Only Krovak's and southern Africa's grids count west and south. A polar grid's axes both point one way. */
function axisOf(projected: WktNode, method: string, { gridAngle }: MethodParameters): string | undefined {
  const directions = projected.children
    .filter(({ keyword }) => keyword === 'AXIS')
    .map(({ values }) => String(values[1])[0].toLowerCase())
    .join('');
  if (directions === 'ws' || directions === 'sw') return `${directions}u`;
  if (directions.includes('w')) throw new Error('its axes point in directions that are not supported');
  return nameKey(method) === 'krovak' && gridAngle === 0 ? 'swu' : undefined;
}

/** Before Web Mercator had a method of its own, it was told by its name alone. */
const WEB_MERCATOR_NAME = /pseudomercator|webmercator|popularvisualisation|google/;

/** OGC's WKT 1 and 2, and ESRI's dialect of the first. */
export function describeWkt(text: string): CrsDescription {
  const root = parseWktSyntax(text);
  const source = childOf(root, 'SOURCECRS') ?? root;
  const projected = findNode(source, ...PROJECTED);
  const geographic = findNode(projected ?? source, ...GEOGRAPHIC);
  if (!geographic || findNode(source, 'DERIVINGCONVERSION'))
    throw new Error('it is neither a projected nor a geographic system');
  const system = projected ?? geographic;
  const common = { name: nameOf(system), citedCode: epsgCodeOf(system), datum: datumOf(root, geographic) };
  const degreesPerUnit = degreesIn(unitOf(geographic)) ?? 1;
  if (!projected) return { ...common, plane: { proj: 'longlat', ...figureOf(geographic) }, degreesPerUnit };

  const extension = childOf(projected, 'EXTENSION');
  if (nameOf(extension) === 'PROJ4')
    return {
      ...describeProjString(String(extension?.values[1])),
      name: common.name,
      citedCode: common.citedCode,
    };
  const conversion = childOf(projected, 'CONVERSION') ?? projected;
  const stated = nameOf(childOf(conversion, 'PROJECTION', 'METHOD'));
  const isWebMercator = /^mercator/i.test(stated) && WEB_MERCATOR_NAME.test(nameKey(common.name));
  const method = isWebMercator ? 'Mercator_Auxiliary_Sphere' : stated;
  const metresPerUnit = unitOf(projected);
  if (!metresPerUnit) throw new Error('it gives no unit');
  const parameters = parametersOf(conversion, metresPerUnit, degreesPerUnit);
  const projection = projectionOf(method, parameters);
  return {
    ...common,
    datum: isWebMercator ? WGS84_DATUM : common.datum,
    plane: {
      ...figureOf(geographic),
      ...projection,
      axis: axisOf(projected, method, parameters) ?? projection.axis,
      to_meter: metresPerUnit,
    },
  };
}
