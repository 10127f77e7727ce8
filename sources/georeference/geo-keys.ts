// The coordinate system that a GeoTIFF's keys state.
import { findDatum, resolveDatum } from '../../geo/systems/datums.js';
import { describeCode } from '../../geo/systems/describe-crs.js';
import type { CrsDescription, ProjParameters } from '../../geo/systems/description.js';
import { describeEpsg, epsgPart, epsgProjection } from '../../geo/systems/epsg.js';
import { projectionOf } from '../../geo/systems/projection-methods.js';
import { describeWkt } from '../../geo/systems/wkt.js';
import type { GeoKeys } from '../raster-file.js';
import { citedMetresPerUnit } from './cited-unit.js';

/** OGC GeoTIFF 1.1, annex E. */
const KEYS = {
  modelType: 1024,
  citation: 1026,
  geographicCrs: 2048,
  geographicCitation: 2049,
  datum: 2050,
  primeMeridian: 2051,
  angularUnit: 2054,
  angularUnitSize: 2055,
  ellipsoid: 2056,
  majorAxis: 2057,
  minorAxis: 2058,
  inverseFlattening: 2059,
  azimuthUnit: 2060,
  primeMeridianLongitude: 2061,
  toWgs84: 2062,
  projectedCrs: 3072,
  projectedCitation: 3073,
  projection: 3074,
  method: 3075,
  linearUnit: 3076,
  linearUnitSize: 3077,
  parallel1: 3078,
  parallel2: 3079,
  originLongitude: 3080,
  originLatitude: 3081,
  falseEasting: 3082,
  falseNorthing: 3083,
  falseOriginLongitude: 3084,
  falseOriginLatitude: 3085,
  falseOriginEasting: 3086,
  falseOriginNorthing: 3087,
  centreLongitude: 3088,
  centreLatitude: 3089,
  centreEasting: 3090,
  centreNorthing: 3091,
  originScale: 3092,
  centreScale: 3093,
  azimuth: 3094,
  poleLongitude: 3095,
  gridAngle: 3096,
} as const;

type KeyName = keyof typeof KEYS;

const USER_DEFINED = 32767;
const MODEL = { projected: 1, geographic: 2 } as const;

const METHOD_NAMES: Readonly<Record<number, string | undefined>> = {
  1: 'Transverse_Mercator',
  3: 'Hotine_Oblique_Mercator',
  7: 'Mercator',
  8: 'Lambert_Conformal_Conic_2SP',
  9: 'Lambert_Conformal_Conic_1SP',
  10: 'Lambert_Azimuthal_Equal_Area',
  11: 'Albers',
  12: 'Azimuthal_Equidistant',
  13: 'Equidistant_Conic',
  14: 'Stereographic',
  15: 'Polar_Stereographic',
  16: 'Oblique_Stereographic',
  17: 'Equirectangular',
  18: 'Cassini_Soldner',
  19: 'Gnomonic',
  21: 'Orthographic',
  22: 'Polyconic',
  23: 'Robinson',
  24: 'Sinusoidal',
  26: 'New_Zealand_Map_Grid',
  27: 'Transverse_Mercator_South_Orientated',
  28: 'Cylindrical_Equal_Area',
  9815: 'Hotine_Oblique_Mercator_Azimuth_Center',
};

class Keys {
  constructor(private readonly keys: GeoKeys) {}

  numbers(name: KeyName): readonly number[] | undefined {
    const value = this.keys.get(KEYS[name]);
    return typeof value === 'string' ? undefined : value;
  }

  /** Writers disagree on which of several like keys a parameter goes in. */
  number(...names: KeyName[]): number | undefined {
    return names.map((name) => this.numbers(name)?.[0]).find((value) => value !== undefined);
  }

  code(name: KeyName): number | undefined {
    const code = this.number(name);
    return code && code < USER_DEFINED ? code : undefined;
  }

  text(name: KeyName): string {
    const value = this.keys.get(KEYS[name]);
    return typeof value === 'string' ? value : '';
  }

  /** The numbers that an EPSG code for a unit, an ellipsoid or a meridian stands for. */
  part(name: KeyName): readonly number[] | undefined {
    const code = this.code(name);
    return code === undefined ? undefined : epsgPart(code);
  }
}

function metresPerUnitOf(keys: Keys): number | undefined {
  const size = keys.part('linearUnit')?.[0] ?? keys.number('linearUnitSize');
  if (size === undefined && keys.code('linearUnit'))
    throw new Error(`its unit, code ${keys.code('linearUnit')}, is not known`);
  return size ?? citedMetresPerUnit([keys.text('projectedCitation'), keys.text('citation')]);
}

/** Undefined where no key gives the unit. */
function degreesPerUnitOf(keys: Keys): number | undefined {
  const radians = keys.code('angularUnit') ? undefined : keys.number('angularUnitSize');
  const degrees = keys.part('angularUnit')?.[0] ?? (radians && (radians * 180) / Math.PI);
  return degrees && Math.abs(degrees - 1) < 1e-5 ? 1 : degrees || undefined;
}

function describeGeographic(keys: Keys): CrsDescription | undefined {
  const coded = describeEpsg(keys.code('geographicCrs') ?? 0);
  const toWgs84 = keys.numbers('toWgs84');
  if (coded) return { ...coded, datum: resolveDatum(coded.datum, coded.datum.name, toWgs84) };

  // GDAL and ERDAS both cite the datum as "Datum = name".
  const citation = keys.text('geographicCitation');
  const name = /\bDatum = ([^|\n]*)/.exec(citation)?.[1].trim() ?? citation.split(/[|\n]/)[0];
  const known = findDatum(keys.code('datum') ?? 0) ?? findDatum(name);
  const [codedMajor, codedMinor] = keys.part('ellipsoid') ?? [];
  const a = keys.number('majorAxis') ?? codedMajor ?? known?.figure.a;
  if (a === undefined) return undefined;
  const inverseFlattening = keys.number('inverseFlattening');
  const b =
    keys.number('minorAxis') ??
    (inverseFlattening ? a - a / inverseFlattening : (codedMinor ?? known?.figure.b ?? a));
  const degreesPerUnit = degreesPerUnitOf(keys) ?? 1;
  const meridianLongitude = keys.number('primeMeridianLongitude');
  const pm =
    keys.part('primeMeridian')?.[0] ??
    (meridianLongitude === undefined ? known?.figure.pm : meridianLongitude * degreesPerUnit);
  return {
    name: known?.name ?? name,
    plane: { proj: 'longlat', a, b, pm: pm || undefined },
    datum: resolveDatum(known, name, toWgs84),
    degreesPerUnit,
  };
}

function projectionOfKeys(
  keys: Keys,
  metresPerUnit: number,
  degreesPerUnit: number,
): ProjParameters | undefined {
  const method = keys.code('method');
  if (method === undefined) return epsgProjection(keys.code('projection') ?? 0);
  const scaled = (factor: number, ...names: KeyName[]): number | undefined => {
    const value = keys.number(...names);
    return value && value * factor;
  };
  return projectionOf(METHOD_NAMES[method] ?? `GeoTIFF method ${method}`, {
    latitude: scaled(degreesPerUnit, 'originLatitude', 'falseOriginLatitude', 'centreLatitude'),
    longitude: scaled(
      degreesPerUnit,
      'poleLongitude',
      'originLongitude',
      'falseOriginLongitude',
      'centreLongitude',
    ),
    parallel1: scaled(degreesPerUnit, 'parallel1'),
    parallel2: scaled(degreesPerUnit, 'parallel2'),
    scale: keys.number('originScale', 'centreScale'),
    easting: scaled(metresPerUnit, 'falseEasting', 'falseOriginEasting', 'centreEasting'),
    northing: scaled(metresPerUnit, 'falseNorthing', 'falseOriginNorthing', 'centreNorthing'),
    azimuth: scaled(keys.part('azimuthUnit')?.[0] ?? degreesPerUnit, 'azimuth'),
    gridAngle: scaled(degreesPerUnit, 'gridAngle'),
  });
}

/** The code's system, in the file's own unit where that differs, as State Plane files in feet often do. */
function describeCoded(keys: Keys, code: number): CrsDescription {
  const coded = describeCode(code);
  const metresPerUnit = metresPerUnitOf(keys);
  if (!metresPerUnit || Math.abs(metresPerUnit / Number(coded.plane.to_meter ?? 1) - 1) < 1e-9) return coded;
  return {
    name: `${coded.name} in units of ${metresPerUnit} m`,
    plane: { ...coded.plane, to_meter: metresPerUnit },
    datum: coded.datum,
  };
}

/**
 * Undefined when the keys state no system at all. A projection's angles are in the file's angular unit by the standard,
 * but GDAL before 3.9.1 wrote degrees whatever that unit was.
 */
export function describeGeoKeys(
  geoKeys: GeoKeys,
  angles: 'own unit' | 'degrees' = 'own unit',
): CrsDescription | undefined {
  const keys = new Keys(geoKeys);
  const model = keys.number('modelType');
  const code = model === MODEL.geographic ? undefined : keys.code('projectedCrs');
  if (code && describeEpsg(code)) return describeCoded(keys, code);

  const citations = [keys.text('projectedCitation'), keys.text('citation'), keys.text('geographicCitation')];
  const esriWkt = citations.map((citation) => /ESRI PE String = (.*)/s.exec(citation)?.[1]).find(Boolean);
  const hasProjection = keys.code('method') !== undefined || keys.code('projection') !== undefined;
  if (esriWkt && (model === USER_DEFINED || !hasProjection)) return describeWkt(esriWkt);

  const geographic = describeGeographic(keys);
  if (model === MODEL.geographic || (model === undefined && !hasProjection && !code)) {
    const geographicCode = keys.code('geographicCrs');
    return geographic ?? (geographicCode ? describeCode(geographicCode) : undefined);
  }
  const metresPerUnit = metresPerUnitOf(keys) ?? 1;
  const degreesPerUnit = degreesPerUnitOf(keys) ?? geographic?.degreesPerUnit ?? 1;
  const projection = projectionOfKeys(keys, metresPerUnit, angles === 'degrees' ? 1 : degreesPerUnit);
  if (!projection || !geographic) {
    if (code) return describeCode(code);
    if (hasProjection)
      throw new Error(
        projection
          ? 'it gives a projection but no datum'
          : `its projection, code ${keys.code('projection')}, is not known`,
      );
    return undefined;
  }
  const name =
    citations.slice(0, 2).find((citation) => citation && !citation.includes('\n')) ?? 'a user-defined system';
  return {
    name,
    plane: { ...geographic.plane, ...projection, to_meter: metresPerUnit },
    datum: geographic.datum,
  };
}
