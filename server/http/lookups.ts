// Finds the layer, style or format that a request names, or refuses it.
import { DEFAULT_STYLE } from '../../capabilities/styles.js';
import { findFormat, MAP_FORMATS } from '../../render/formats.js';
import { findGridStyle, GRID_STYLES, type GridStyle } from '../../render/grid/styles.js';
import type { MapFormat } from '../../render/map-query.js';
import { type Catalog, describeLayerNames, findLayer, type Layer } from '../../tilestore/catalog.js';
import { ParameterError, quoted } from './failure.js';

/** TerraServer's clients send "blank". */
const PLAIN_STYLE_NAMES = ['', DEFAULT_STYLE, 'blank'];

/** It must read the same whether the store is empty or all of its layers are private. */
export function describeLayers(catalog: Catalog): string {
  if (catalog.layers.size > 0) return describeLayerNames(catalog);
  return 'There are no layers to show. If you were given a key, send it as key=. If this is your server, check --store, or add a layer with "terrawms import".';
}

export function requireLayer(catalog: Catalog, key: string, name: string): Layer {
  const layer = findLayer(catalog, name.trim());
  if (layer) return layer;
  throw new ParameterError(
    key,
    `${key} names ${quoted(name)}, which is not a layer. ${describeLayers(catalog)}`,
    'LayerNotDefined',
  );
}

/** The grids that the style draws: none or one. */
export function requireStyle(key: string, name: string): GridStyle[] {
  if (PLAIN_STYLE_NAMES.includes(name.trim().toLowerCase())) return [];
  const style = findGridStyle(name.trim());
  if (style) return [style];
  const names = GRID_STYLES.map((known) => known.name).join(', ');
  throw new ParameterError(
    key,
    `${key} names ${quoted(name)}, which is not a style. Leave it empty, or give one of ${names}.`,
    'StyleNotDefined',
  );
}

export function requireFormat(name: string, formats: readonly MapFormat[] = MAP_FORMATS): MapFormat {
  const format = findFormat(name);
  if (format && formats.includes(format)) return format;
  const names = formats.flatMap((known) => known.names).join(', ');
  throw new ParameterError('FORMAT', `FORMAT is ${quoted(name)}. Give one of ${names}.`, 'InvalidFormat');
}
