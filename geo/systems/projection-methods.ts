import { nameKey, type ProjParameters } from './description.js';

/** A projection's parameters in degrees and metres, whatever names a format gives them. */
export interface MethodParameters {
  readonly latitude?: number;
  readonly longitude?: number;
  readonly parallel1?: number;
  readonly parallel2?: number;
  readonly scale?: number;
  readonly easting?: number;
  readonly northing?: number;
  readonly azimuth?: number;
  readonly gridAngle?: number;
}

type Method = (parameters: MethodParameters) => ProjParameters;

function plain(proj: string): Method {
  return ({ latitude = 0, longitude = 0 }) => ({ proj, lat_0: latitude, lon_0: longitude });
}

function scaled(proj: string): Method {
  return (given) => ({ ...plain(proj)(given), k_0: given.scale ?? 1 });
}

function conic(proj: string): Method {
  return (given) => {
    const lat1 = given.parallel1 ?? given.latitude;
    return { ...scaled(proj)(given), lat_1: lat1, lat_2: given.parallel2 ?? lat1 };
  };
}

function cylindrical(proj: string): Method {
  return (given) => ({ ...plain(proj)(given), lat_ts: given.parallel1 ?? 0 });
}

/** Older writers give the latitude of true scale as the latitude of origin. */
const mercator: Method = ({ longitude = 0, latitude, parallel1, scale = 1 }) => {
  const trueScale = parallel1 || latitude;
  return { proj: 'merc', lon_0: longitude, ...(trueScale ? { lat_ts: trueScale } : { k_0: scale }) };
};

const polarStereographic: Method = ({ longitude = 0, latitude = 90, parallel1 = latitude, scale = 1 }) => ({
  proj: 'stere',
  lat_0: parallel1 < 0 ? -90 : 90,
  lon_0: longitude,
  ...(Math.abs(Math.abs(parallel1) - 90) < 1e-9 ? { k_0: scale } : { lat_ts: parallel1 }),
});

function obliqueMercator(origin: 'natural' | 'centre'): Method {
  return (given) => {
    const { latitude = 0, longitude = 0, scale = 1, azimuth = 0, gridAngle = azimuth } = given;
    const isSwiss = origin === 'centre' && Math.abs(azimuth - 90) < 1e-9 && Math.abs(gridAngle - 90) < 1e-9;
    if (isSwiss) return scaled('somerc')(given);
    const common = {
      proj: 'omerc',
      lat_0: latitude,
      lonc: longitude,
      alpha: azimuth,
      gamma: gridAngle,
      k_0: scale,
    };
    return origin === 'natural' ? { ...common, no_uoff: true } : common;
  };
}

const webMercator: Method = (given) => ({ ...mercator(given), a: 6_378_137, b: 6_378_137 });

/** Each method under its names in EPSG, OGC and ESRI usage. */
const METHODS: readonly (readonly [names: string, method: Method])[] = [
  ['Transverse_Mercator Gauss_Kruger Transverse_Mercator_Complex Transverse_Mercator_3D', scaled('tmerc')],
  ['Transverse_Mercator_South_Orientated', (given) => ({ ...scaled('tmerc')(given), axis: 'wsu' })],
  [
    'Lambert_Conformal_Conic Lambert_Conformal_Conic_1SP Lambert_Conformal_Conic_2SP Lambert_Conic_Conformal_1SP Lambert_Conic_Conformal_2SP',
    conic('lcc'),
  ],
  ['Albers Albers_Conic_Equal_Area Albers_Equal_Area', conic('aea')],
  ['Equidistant_Conic', conic('eqdc')],
  ['Mercator Mercator_1SP Mercator_2SP Mercator_variant_A Mercator_variant_B', mercator],
  ['Mercator_Auxiliary_Sphere Popular_Visualisation_Pseudo_Mercator', webMercator],
  [
    'Polar_Stereographic Polar_Stereographic_variant_A Polar_Stereographic_variant_B Stereographic_North_Pole Stereographic_South_Pole',
    polarStereographic,
  ],
  ['Stereographic', scaled('stere')],
  ['Oblique_Stereographic Double_Stereographic', scaled('sterea')],
  [
    'Hotine_Oblique_Mercator Hotine_Oblique_Mercator_variant_A Hotine_Oblique_Mercator_Azimuth_Natural_Origin Rectified_Skew_Orthomorphic_Natural_Origin',
    obliqueMercator('natural'),
  ],
  [
    'Oblique_Mercator Hotine_Oblique_Mercator_variant_B Hotine_Oblique_Mercator_Azimuth_Center Rectified_Skew_Orthomorphic_Center',
    obliqueMercator('centre'),
  ],
  ['Swiss_Oblique_Cylindrical', scaled('somerc')],
  ['Krovak Krovak_North_Orientated', (given) => ({ ...scaled('krovak')(given), alpha: given.azimuth })],
  ['Lambert_Azimuthal_Equal_Area Lambert_Azimuthal_Equal_Area_Spherical', plain('laea')],
  ['Azimuthal_Equidistant Modified_Azimuthal_Equidistant', plain('aeqd')],
  ['Cassini Cassini_Soldner', plain('cass')],
  ['Polyconic American_Polyconic', plain('poly')],
  ['New_Zealand_Map_Grid', plain('nzmg')],
  [
    'Equirectangular Equidistant_Cylindrical Equidistant_Cylindrical_Spherical Plate_Carree',
    cylindrical('eqc'),
  ],
  [
    'Cylindrical_Equal_Area Lambert_Cylindrical_Equal_Area Lambert_Cylindrical_Equal_Area_Spherical',
    cylindrical('cea'),
  ],
  ['Behrmann', (given) => cylindrical('cea')({ ...given, parallel1: given.parallel1 ?? 30 })],
  ['Sinusoidal', plain('sinu')],
  ['Mollweide', plain('moll')],
  ['Robinson', plain('robin')],
  ['Equal_Earth', plain('eqearth')],
  ['Orthographic', plain('ortho')],
  ['Gnomonic', plain('gnom')],
];

export function projectionOf(methodName: string, parameters: MethodParameters): ProjParameters {
  const key = nameKey(methodName);
  const method = METHODS.find(([names]) => names.split(' ').some((name) => nameKey(name) === key))?.[1];
  if (!method) throw new Error(`its projection, ${methodName}, is not supported`);
  return { ...method(parameters), x_0: parameters.easting ?? 0, y_0: parameters.northing ?? 0 };
}
