import { MAX_ZOOM } from '../../geo/web-tiles.js';
import { arrayOf, oneOf, type Rules, text } from '../../runtime/option-rules.js';
import { BOX, LAYER_NAMES, METRES_PER_PIXEL, SRS, STYLE_NAMES, TIME } from '../common-rules.js';
import type { ExportOptions } from './export-types.js';

export const TILE_FORMAT_NAMES = ['jpg', 'png', 'webp'] as const;

function isZoomRange(zooms: readonly unknown[]): boolean {
  if (zooms.length !== 2 || !zooms.every(Number.isInteger)) return false;
  const [first, last] = zooms as readonly number[];
  return first >= 0 && first <= last && last <= MAX_ZOOM;
}

export const EXPORT_RULES: Rules<ExportOptions> = {
  layers: LAYER_NAMES,
  output: text('Give the path of a .mbtiles, .pmtiles, .gpkg or .tif file.'),
  bbox: BOX,
  zoom: arrayOf(`Give the first zoom and the last, from 0 to ${MAX_ZOOM}: [10, 16].`, isZoomRange),
  time: TIME,
  styles: STYLE_NAMES,
  format: oneOf(TILE_FORMAT_NAMES),
  srs: SRS,
  resolution: METRES_PER_PIXEL,
};
