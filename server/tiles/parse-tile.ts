import { TILE_FORMATS } from '../../capabilities/wmts.js';
import { MAX_ZOOM, webTileView } from '../../geo/web-tiles.js';
import type { MapQuery } from '../../render/map-query.js';
import type { Catalog } from '../../tilestore/catalog.js';
import { ParameterError } from '../http/failure.js';
import { requireFormat, requireLayer, requireStyle } from '../http/lookups.js';
import { type Parameters, parseNumber } from '../http/parameters.js';
import { atRequestedTime } from '../http/parse-time.js';

/** The keys of a tile's zoom, column and row in one protocol. */
type TileKeys = readonly [zoom: string, column: string, row: string];

function parseIndex(parameters: Parameters, key: string, zoom: number): number {
  const last = 2 ** zoom - 1;
  const index = parseNumber(parameters.optional(key) ?? '');
  if (index < 0 || index > last) {
    throw new ParameterError(
      key,
      `${key} is ${index}. At zoom ${zoom}, give a number from 0 to ${last}.`,
      'TileOutOfRange',
    );
  }
  return parameters.integer(key, 0, last);
}

/** From LAYER, TIME and the tile's keys. */
export function parseTileGround(
  parameters: Parameters,
  keys: TileKeys,
  catalog: Catalog,
  pixelRatio: number = 1,
): Pick<MapQuery, 'view' | 'layers' | 'symbolScale'> {
  const layer = requireLayer(catalog, 'LAYER', parameters.required('LAYER', "a layer's name"));
  const zoom = parameters.integer(keys[0], 0, MAX_ZOOM);
  const tile = {
    zoom,
    column: parseIndex(parameters, keys[1], zoom),
    row: parseIndex(parameters, keys[2], zoom),
  };
  return {
    view: webTileView(tile, pixelRatio),
    layers: atRequestedTime(parameters, [layer]),
    symbolScale: pixelRatio,
  };
}

/** From STYLE and FORMAT too. A tile with no imagery is transparent, not an error. */
export function parseTile(
  parameters: Parameters,
  keys: TileKeys,
  catalog: Catalog,
  pixelRatio?: number,
): MapQuery {
  return {
    ...parseTileGround(parameters, keys, catalog, pixelRatio),
    grids: requireStyle('STYLE', parameters.optional('STYLE') ?? ''),
    format: requireFormat(parameters.required('FORMAT', 'a picture format, such as image/png'), TILE_FORMATS),
    transparent: true,
    tiled: true,
  };
}
