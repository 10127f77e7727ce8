import { LEGEND_PIXELS } from '../../capabilities/styles.js';
import { centreOf, grow, WORLD } from '../../geo/box.js';
import { LON_LAT } from '../../geo/crs.js';
import { sceneCrs } from '../../geo/scene.js';
import type { View } from '../../geo/view.js';
import type { Rgb } from '../../raster/bitmap.js';
import { PNG } from '../../render/formats.js';
import { swatchOverlay } from '../../render/grid/legend.js';
import type { MapQuery } from '../../render/map-query.js';
import type { Overlay } from '../../render/overlay.js';
import { type Catalog, imageryLayersOf, type Mosaic, mosaicsOf } from '../../tilestore/catalog.js';
import { requireFormat, requireLayer, requireStyle } from '../http/lookups.js';
import type { Parameters } from '../http/parameters.js';
import { type MapLimits, parseSide } from './parse-map.js';

/** Stands for imagery in a style's legend, which belongs to no one layer. */
const NEUTRAL_GROUND: Rgb = [186, 196, 176];

/** As much of the middle of the mosaic as fills the picture. */
function thumbnailView(mosaic: Mosaic | undefined, width: number, height: number): View {
  if (!mosaic) return { crs: LON_LAT, box: WORLD, width, height };
  const { box } = mosaic;
  const unitsPerPixel = Math.min((box.maxX - box.minX) / width, (box.maxY - box.minY) / height);
  const [x, y] = centreOf(box);
  const middle = grow(
    { minX: x, minY: y, maxX: x, maxY: y },
    (unitsPerPixel * width) / 2,
    (unitsPerPixel * height) / 2,
  );
  return { crs: sceneCrs(mosaic.scene), box: middle, width, height };
}

interface Legend {
  /** A thumbnail of the layer if one is named, or else plain ground. */
  readonly ground: MapQuery;
  /** Only a grid's style has one. */
  readonly swatch: Overlay | undefined;
}

export function parseGetLegendGraphic(parameters: Parameters, catalog: Catalog, limits: MapLimits): Legend {
  const layerName = parameters.optional('LAYER');
  const layer = layerName === undefined ? undefined : requireLayer(catalog, 'LAYER', layerName);
  const formatName = parameters.optional('FORMAT');
  const width = parseSide(parameters, 'WIDTH', limits, LEGEND_PIXELS);
  const height = parseSide(parameters, 'HEIGHT', limits, LEGEND_PIXELS);
  const ground: MapQuery = {
    view: thumbnailView(layer && mosaicsOf(layer)[0], width, height),
    layers: layer ? imageryLayersOf(layer) : [],
    format: formatName === undefined ? PNG : requireFormat(formatName),
    background: layer ? undefined : NEUTRAL_GROUND,
    transparent: layer && parameters.boolean('TRANSPARENT'),
  };
  const grid = requireStyle('STYLE', parameters.optional('STYLE') ?? '').at(0);
  return { ground, swatch: grid && swatchOverlay(grid) };
}
