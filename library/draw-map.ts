import { BOX, LAYER_NAMES, SRS, STYLE_NAMES, TIME } from '../operations/common-rules.js';
import { MAX_SIDE_PIXELS } from '../operations/map/options.js';
import { findFormat, MAP_FORMATS } from '../render/formats.js';
import type { MapFormat } from '../render/map-query.js';
import {
  ANY_TEXT,
  BOOLEAN,
  checkOptions,
  invalidOption,
  type Rules,
  wholeNumber,
} from '../runtime/option-rules.js';
import type { CallOptions } from './call-options.js';
import { CALL_RULES, runCall } from './run-call.js';

export interface DrawMapOptions extends CallOptions {
  /** The layers to draw, bottom first. */
  readonly layers: readonly string[];
  /** The map's coordinate system, such as `EPSG:26915`. Default: lon/lat with a `bbox`, and else the imagery's UTM zone. */
  readonly srs?: string | undefined;
  /** The map's edges in the units of `srs`, always with the easting or longitude first. Default: around all of the imagery. */
  readonly bbox?: readonly [west: number, south: number, east: number, north: number] | undefined;
  /** In pixels, from 1 to 16383. Give both sides or neither. Default: 800 on the longer side. */
  readonly width?: number | undefined;
  readonly height?: number | undefined;
  /** Any format of WMS, such as `image/jpeg`. Default: `image/png`. */
  readonly format?: string | undefined;
  /** Grids to draw, such as `['UtmGrid']`. */
  readonly styles?: readonly string[] | undefined;
  /** Draws the layers as of a date, such as `'2018'`, or only a range, such as `'2016/2018'`. */
  readonly time?: string | undefined;
  /** Leaves the map clear where there is no imagery. */
  readonly transparent?: boolean | undefined;
}

const RULES: Rules<DrawMapOptions> = {
  ...CALL_RULES,
  layers: LAYER_NAMES,
  srs: SRS,
  bbox: BOX,
  width: wholeNumber(1, MAX_SIDE_PIXELS),
  height: wholeNumber(1, MAX_SIDE_PIXELS),
  format: ANY_TEXT,
  styles: STYLE_NAMES,
  time: TIME,
  transparent: BOOLEAN,
};

function formatOf({ format: name = 'image/png', transparent }: DrawMapOptions): MapFormat {
  const format = findFormat(name);
  if (!format) {
    const known = MAP_FORMATS.map(({ names }) => names[0]);
    throw invalidOption(`format is "${name}". Give one of ${known.join(', ')}.`);
  }
  if (transparent && !format.canBeTransparent)
    throw invalidOption(`${name} cannot be transparent. Give image/png or image/webp.`);
  return format;
}

function sizeOf({ width, height }: DrawMapOptions): readonly [number, number] | undefined {
  if (width && height) return [width, height];
  if (width || height) throw invalidOption('Give both width and height, or neither.');
  return undefined;
}

/** Draws one map with no server running. It is the picture that WMS gives for the same request. */
export async function drawMap(options: DrawMapOptions): Promise<Buffer> {
  const checked = checkOptions(options, RULES, ['store', 'layers']);
  const map = { ...checked, format: formatOf(checked), size: sizeOf(checked) };
  const operation = await import('../operations/map/draw-map.js');
  return runCall(checked, (call) => operation.drawMap(map, call));
}
