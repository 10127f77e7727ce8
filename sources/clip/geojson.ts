import { isFinitePoint, type Point } from '../../geo/box.js';
import { type Crs, LON_LAT } from '../../geo/crs.js';
import { findCrs } from '../../geo/crs-registry.js';
import { readTextFile } from '../text-file.js';

/** An outer ring, then its holes. */
export type Polygon = readonly (readonly Point[])[];

interface GeoJson {
  readonly type?: unknown;
  readonly features?: unknown;
  readonly geometries?: unknown;
  readonly geometry?: unknown;
  readonly coordinates?: unknown;
  readonly crs?: { readonly properties?: { readonly name?: unknown } };
}

function listOf(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new Error('it is not valid GeoJSON: a list is missing');
  return value;
}

function parsePosition(position: unknown, crs: Crs): Point {
  const [x, y] = listOf(position);
  const lonLat = typeof x === 'number' && typeof y === 'number' ? crs.toLonLat([x, y]) : undefined;
  if (!lonLat || !isFinitePoint(lonLat) || Math.abs(lonLat[0]) > 360) {
    throw new Error(
      `${JSON.stringify(position).slice(0, 60)} is not a ${crs === LON_LAT ? 'longitude and latitude' : `position in ${crs.code}`}`,
    );
  }
  return lonLat;
}

const MAX_NESTING = 32;

function polygonsOf(value: unknown, crs: Crs, depth = 0): Polygon[] {
  if (depth > MAX_NESTING) throw new Error(`its collections are nested more than ${MAX_NESTING} deep`);
  const { type, features, geometries, geometry, coordinates }: GeoJson = value ?? {};
  const polygon = (rings: unknown): Polygon =>
    listOf(rings).map((ring) => listOf(ring).map((position) => parsePosition(position, crs)));
  switch (type) {
    case 'FeatureCollection':
      return listOf(features).flatMap((feature) => polygonsOf(feature, crs, depth + 1));
    case 'GeometryCollection':
      return listOf(geometries).flatMap((member) => polygonsOf(member, crs, depth + 1));
    case 'Feature':
      return polygonsOf(geometry, crs, depth + 1);
    case 'Polygon':
      return [polygon(coordinates)];
    case 'MultiPolygon':
      return listOf(coordinates).map(polygon);
    default:
      return [];
  }
}

function parseJson(text: string): GeoJson | null {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`it is not valid JSON (${(error as Error).message.replace(/\s+/g, ' ')})`);
  }
}

/** Every polygon in the text, in WGS 84 lon/lat. QGIS and GDAL still name other systems in a `crs` member. */
function parsePolygons(text: string): Polygon[] {
  const root = parseJson(text);
  const crsName = root?.crs?.properties?.name;
  const crs = typeof crsName === 'string' ? findCrs(crsName) : LON_LAT;
  if (!crs) throw new Error(`its crs, ${crsName}, is not known`);
  const polygons = polygonsOf(root, crs).filter(([outer]) => outer?.length >= 3);
  if (polygons.length === 0) throw new Error('it holds no GeoJSON polygon');
  return polygons;
}

export async function readGeoJsonPolygons(path: string): Promise<Polygon[]> {
  return parsePolygons(await readTextFile(path));
}
