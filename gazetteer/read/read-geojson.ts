import { constants } from 'node:buffer';
import { isFinitePoint, type Point } from '../../geo/box.js';
import { type Crs, LON_LAT } from '../../geo/crs.js';
import { findCrs } from '../../geo/crs-registry.js';
import type { NewPlace } from '../place-store.js';
import { parseLonLat } from './cells.js';
import { type Columns, findColumns, type PlaceAttribute, placeOfFields } from './columns.js';
import { BadRow, placeOrRemark, type Remarks } from './remarks.js';
import type { TextStream } from './text-stream.js';

interface Feature {
  readonly geometry?: { readonly type?: unknown; readonly coordinates?: unknown } | null;
  readonly properties?: Readonly<Record<string, unknown>> | null;
}

interface Root extends Feature {
  readonly type?: unknown;
  readonly features?: unknown;
  readonly crs?: { readonly properties?: { readonly name?: unknown } };
}

async function parseRoot(text: TextStream): Promise<Root> {
  let json = '';
  for await (const chunk of text.chunks()) {
    if (json.length + chunk.length > constants.MAX_STRING_LENGTH) {
      throw new Error('it is too large to read as GeoJSON. Convert it to CSV, which may be of any size.');
    }
    json += chunk;
  }
  try {
    return JSON.parse(json);
  } catch (error) {
    const { message } = error as Error;
    const position = /at position (\d+)/.exec(message)?.[1];
    const where = position ? ` at line ${json.slice(0, Number(position)).split('\n').length}` : '';
    throw new Error(`it is not valid JSON${where}: ${message.split('\n')[0]}.`);
  }
}

/** QGIS and GDAL still name other systems in a `crs` member. */
function crsOf({ crs }: Root): Crs {
  const name = crs?.properties?.name;
  const found = typeof name === 'string' ? findCrs(name) : LON_LAT;
  if (found) return found;
  throw new Error(`its crs, ${name}, is not known. Save it in EPSG:4326.`);
}

function lonLatOf({ geometry }: Feature, crs: Crs): Point {
  const { type = 'missing', coordinates } = geometry ?? {};
  const isSingle = type === 'MultiPoint' && Array.isArray(coordinates) && coordinates.length === 1;
  if (type !== 'Point' && !isSingle)
    throw new BadRow(`its geometry is ${String(type).slice(0, 20)}. Give a Point`);
  const [x = '', y = ''] = [coordinates].flat(2).map((value) => String(value ?? ''));
  if (crs.definition === LON_LAT.definition) return parseLonLat(x, y);
  const lonLat = crs.toLonLat([Number(x || NaN), Number(y || NaN)]);
  if (!isFinitePoint(lonLat)) throw new BadRow(`its position is not one in ${crs.code}`);
  return parseLonLat(String(lonLat[0]), String(lonLat[1]));
}

/** The Point features of a collection, whose properties are named as a table's columns are. */
export async function* readGeoJson(text: TextStream, remarks: Remarks): AsyncGenerator<NewPlace> {
  const root = await parseRoot(text);
  const features: unknown = root.type === 'Feature' ? [root] : (root.features ?? root);
  if (!Array.isArray(features))
    throw new Error('it is JSON, but not a GeoJSON Feature or FeatureCollection.');
  const crs = crsOf(root);
  let known: { keys: string; columns: Columns } | undefined;
  for (const [index, feature] of (features as (Feature | null)[]).entries()) {
    const properties = Object.entries(feature?.properties ?? {}).filter(
      ([, value]) => typeof value !== 'object',
    );
    const keys = properties.map(([key]) => key);
    if (known?.keys !== keys.join()) known = { keys: keys.join(), columns: findColumns(keys) };
    const { columns } = known;
    const fieldOf = (field: PlaceAttribute): string => String(properties[columns[field] ?? -1]?.[1] ?? '');
    yield* placeOrRemark(remarks, `feature ${index + 1}`, () =>
      placeOfFields(fieldOf, lonLatOf(feature ?? {}, crs)),
    );
  }
}
