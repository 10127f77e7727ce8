import { layerLimitOf } from '../../capabilities/service.js';
import { inWireOrder, swapsAxes, type WmsVersion } from '../../capabilities/wms-versions.js';
import type { Box } from '../../geo/box.js';
import type { Crs } from '../../geo/crs.js';
import { findCrs } from '../../geo/crs-registry.js';
import type { View } from '../../geo/view.js';
import type { Rgb } from '../../raster/bitmap.js';
import type { Resampling } from '../../raster/warp.js';
import type { GridStyle } from '../../render/grid/styles.js';
import { type MapQuery, SCREEN_DPI } from '../../render/map-query.js';
import type { Catalog, Layer } from '../../tilestore/catalog.js';
import type { ServiceConfig } from '../config.js';
import { ParameterError, quoted } from '../http/failure.js';
import { requireFormat, requireLayer, requireStyle } from '../http/lookups.js';
import { type Parameters, parseNumber } from '../http/parameters.js';
import { atRequestedTime } from '../http/parse-time.js';

export type MapLimits = Pick<ServiceConfig, 'maxSize' | 'maxLayers'>;

const SYMBOL_SCALES = { min: 0.25, max: 12.5 };
/** Far beyond the earth in any unit, and small enough that differences stay finite. */
const LARGEST_COORDINATE = 1e15;

/** GeoServer's names, and the plain ones. */
const RESAMPLINGS_BY_NAME = new Map<string, Resampling>([
  ['nearest neighbor', 'nearest'],
  ['nearest neighbour', 'nearest'],
  ['nearest', 'nearest'],
  ['bilinear', 'bilinear'],
  ['bicubic', 'bicubic'],
  ['lanczos', 'lanczos'],
]);

export function parseSide(
  parameters: Parameters,
  key: string,
  { maxSize }: MapLimits,
  fallback?: number,
): number {
  const side = parseNumber(parameters.optional(key) ?? '');
  if (side > maxSize) {
    throw new ParameterError(
      key,
      `${key} is ${side}, over this server's limit of ${maxSize} pixels (--max-size). Ask for the map in parts.`,
    );
  }
  return parameters.integer(key, 1, maxSize, fallback);
}

function parseBackground(parameters: Parameters): Rgb | undefined {
  const text = parameters.optional('BGCOLOR');
  if (text === undefined) return undefined;
  const digits = /^(?:0x|#)?([\da-f]{6})$/i.exec(text)?.[1];
  if (!digits)
    throw new ParameterError(
      'BGCOLOR',
      `BGCOLOR is ${quoted(text)}. Give a colour as 0xRRGGBB, such as 0xFFFFFF.`,
    );
  const [red, green, blue] = Buffer.from(digits, 'hex');
  return [red, green, blue];
}

export function parseOutput(parameters: Parameters): Pick<MapQuery, 'format' | 'background' | 'transparent'> {
  return {
    format: requireFormat(parameters.required('FORMAT', 'a picture format, such as image/png or image/jpeg')),
    background: parseBackground(parameters),
    transparent: parameters.boolean('TRANSPARENT'),
  };
}

function parseCrs(parameters: Parameters, { crsKey }: WmsVersion): Crs {
  const expected = 'an EPSG code, such as EPSG:4326, EPSG:3857 or EPSG:26915';
  // Clients mix up the two keys.
  const code =
    parameters.optional(crsKey) ??
    parameters.optional(crsKey === 'SRS' ? 'CRS' : 'SRS') ??
    parameters.required(crsKey, expected);
  const crs = findCrs(code);
  if (crs) return crs;
  throw new ParameterError(
    crsKey,
    `${crsKey} is ${quoted(code)}, which this server cannot compute. Give ${expected}.`,
    'InvalidSRS',
  );
}

function parseBox(parameters: Parameters, version: WmsVersion, crs: Crs): Box {
  const order = swapsAxes(version, crs) ? 'south,west,north,east' : 'west,south,east,north';
  const expected = `four numbers, ${order}, in the units of ${crs.code}`;
  const text = parameters.required('BBOX', expected);
  const edges = text.split(',').map(parseNumber);
  if (edges.length !== 4 || !edges.every((edge) => Math.abs(edge) <= LARGEST_COORDINATE)) {
    throw new ParameterError('BBOX', `BBOX is ${quoted(text)}. Give ${expected}.`);
  }
  const [minX, minY, maxX, maxY] = edges;
  if (minX >= maxX || minY >= maxY) {
    throw new ParameterError(
      'BBOX',
      `BBOX is ${quoted(text)}, which has no area. Give ${order}, with each minimum below its maximum.`,
    );
  }
  return inWireOrder(version, crs, { minX, minY, maxX, maxY });
}

export function parseView(parameters: Parameters, version: WmsVersion, limits: MapLimits): View {
  const crs = parseCrs(parameters, version);
  const box = parseBox(parameters, version, crs);
  return {
    crs,
    box,
    width: parseSide(parameters, 'WIDTH', limits),
    height: parseSide(parameters, 'HEIGHT', limits),
  };
}

export function parseLayers(
  parameters: Parameters,
  key: string,
  catalog: Catalog,
  limits: MapLimits,
): readonly Layer[] {
  const maxLayers = layerLimitOf(limits, catalog);
  const names = parameters
    .required(key, 'layer names from the capabilities, with commas between them')
    .split(',');
  if (names.length > maxLayers) {
    throw new ParameterError(
      key,
      `${key} has ${names.length} names, over this server's limit of ${maxLayers} (--max-layers).`,
    );
  }
  return atRequestedTime(
    parameters,
    names.map((name) => requireLayer(catalog, key, name)),
  );
}

function parseGrids(parameters: Parameters, layerCount: number): GridStyle[] {
  const grids = (parameters.optional('STYLES') ?? '').split(',').map((name) => requireStyle('STYLES', name));
  if (grids.slice(layerCount).flat().length > 0) {
    throw new ParameterError(
      'STYLES',
      'STYLES has more names than LAYERS. Give one style for each layer; for two grids, name the layer twice.',
    );
  }
  return [...new Set(grids.flat())];
}

/** One method serves the whole map. */
export function parseResampling(parameters: Parameters): Resampling | undefined {
  const text = parameters.optional('INTERPOLATIONS') ?? '';
  const names = text
    .split(',')
    .map((name) => name.trim().toLowerCase())
    .filter(Boolean);
  const methods = new Set(names.map((name) => RESAMPLINGS_BY_NAME.get(name)));
  if (methods.size <= 1 && !methods.has(undefined)) return [...methods][0];
  throw new ParameterError(
    'INTERPOLATIONS',
    `INTERPOLATIONS is ${quoted(text)}. Give one of nearest, bilinear, bicubic and lanczos, for the whole map.`,
  );
}

/** The hints of QGIS Server, MapServer and GeoServer. QGIS sends all three. */
export function parseSymbolScale(parameters: Parameters): number {
  const hints = [
    ['DPI', parameters.optional('DPI')],
    ['MAP_RESOLUTION', parameters.optional('MAP_RESOLUTION')],
    ['FORMAT_OPTIONS', /(?:^|;)\s*dpi:([^;]*)/i.exec(parameters.optional('FORMAT_OPTIONS') ?? '')?.[1]],
  ] as const;
  const [key, text] = hints.find(([, given]) => given !== undefined) ?? [];
  if (key === undefined || text === undefined) return 1;
  const dpi = parseNumber(text);
  if (!(dpi > 0))
    throw new ParameterError(
      key,
      `${key} gives ${quoted(text)} dots per inch. Give a number such as 96 or 300.`,
    );
  return Math.min(Math.max(dpi / SCREEN_DPI, SYMBOL_SCALES.min), SYMBOL_SCALES.max);
}

export function parseGetMap(
  parameters: Parameters,
  version: WmsVersion,
  catalog: Catalog,
  limits: MapLimits,
): MapQuery {
  const layers = parseLayers(parameters, 'LAYERS', catalog, limits);
  const grids = parseGrids(parameters, layers.length);
  const view = parseView(parameters, version, limits);
  const { format, background, transparent } = parseOutput(parameters);
  const objection = format.objectionTo?.(view.crs);
  if (objection)
    throw new ParameterError('FORMAT', `FORMAT is ${format.names[0]}. ${objection}`, 'InvalidFormat');
  return {
    view,
    layers,
    grids,
    format,
    background,
    transparent,
    resampling: parseResampling(parameters),
    symbolScale: parseSymbolScale(parameters),
    tiled: parameters.boolean('TILED'),
  };
}
