// WKT 1 for the few systems that our own files must spell out.
import { type Crs, LON_LAT, WEB_MERCATOR } from '../crs.js';
import { epsgNumberOf, utmSystemOf } from '../crs-registry.js';
import { centralMeridian, zoneName } from '../utm.js';

const GRS_80 = 'SPHEROID["GRS 1980",6378137,298.257222101]';
const DATUMS: Readonly<Record<string, readonly [definition: string, geographicCode: number]>> = {
  'WGS 84': ['"WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]', 4326],
  NAD83: [`"North_American_Datum_1983",${GRS_80}`, 4269],
  ETRS89: [`"European_Terrestrial_Reference_System_1989",${GRS_80}`, 4258],
};

function geographicWkt(datum: string): string {
  const [definition, code] = DATUMS[datum];
  return `GEOGCS["${datum}",DATUM[${definition}],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","${code}"]]`;
}

function projectedWkt(name: string, datum: string, code: number, projection: string): string {
  return `PROJCS["${datum} / ${name}",${geographicWkt(datum)},${projection},AUTHORITY["EPSG","${code}"]]`;
}

function projectionWkt(method: string, meridian: number, scale: number, [east, north]: number[]): string {
  const parameters = {
    latitude_of_origin: 0,
    central_meridian: meridian,
    scale_factor: scale,
    false_easting: east,
    false_northing: north,
  };
  const listed = Object.entries(parameters).map(([name, value]) => `PARAMETER["${name}",${value}]`);
  return `PROJECTION["${method}"],${listed.join()},UNIT["metre",1]`;
}

export const LON_LAT_WKT: string = geographicWkt('WGS 84');

/** WKT 1 cannot say that an ellipsoid is projected as a sphere. The extension is how GDAL does. */
export const WEB_MERCATOR_WKT: string = projectedWkt(
  'Pseudo-Mercator',
  'WGS 84',
  3857,
  `${projectionWkt('Mercator_1SP', 0, 1, [0, 0])},EXTENSION["PROJ4","${WEB_MERCATOR.definition} +units=m +wktext +no_defs"]`,
);

/** Undefined for all but lon/lat, Web Mercator and UTM. */
export function wktOf(crs: Crs): string | undefined {
  const code = epsgNumberOf(crs);
  if (code === epsgNumberOf(LON_LAT)) return LON_LAT_WKT;
  if (code === epsgNumberOf(WEB_MERCATOR)) return WEB_MERCATOR_WKT;
  const utm = utmSystemOf(code);
  if (!utm) return undefined;
  const origin = [500_000, utm.zone > 0 ? 0 : 10_000_000];
  const projection = projectionWkt('Transverse_Mercator', centralMeridian(utm.zone), 0.9996, origin);
  return projectedWkt(`UTM zone ${zoneName(utm.zone)}`, utm.datum, code, projection);
}
