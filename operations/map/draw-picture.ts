// Chooses the view of a picture, and draws it.
import type { Point } from '../../geo/box.js';
import type { View } from '../../geo/view.js';
import type { MapFormat } from '../../render/map-query.js';
import type { Renderer } from '../../render/renderer.js';
import { invalidOption } from '../../runtime/option-rules.js';
import { type Layer, mosaicsOf } from '../../tilestore/catalog.js';
import { boxOf, crsOf, describeView, gridsOf } from '../drawing-options.js';
import { viewAround, viewOfAll, viewOfBox } from './map-view.js';
import type { DrawnMap, MapOptions } from './options.js';

function chooseView(layers: readonly Layer[], centre: Point | undefined, options: MapOptions): View {
  const { bbox, srs, size, resolution } = options;
  const framing = { size, resolution, crs: srs === undefined ? undefined : crsOf(srs) };
  if (bbox) return viewOfBox(boxOf(bbox), framing);
  const mosaics = layers.flatMap(mosaicsOf);
  return centre ? viewAround(centre, mosaics, framing) : viewOfAll(mosaics, framing);
}

export async function drawPicture(
  renderer: Renderer,
  layers: readonly Layer[],
  centre: Point | undefined,
  options: MapOptions & { readonly format: MapFormat },
  signal: AbortSignal | undefined,
): Promise<DrawnMap> {
  const { format, transparent, styles } = options;
  const view = chooseView(layers, centre, options);
  const objection = format.objectionTo?.(view.crs);
  if (objection) throw invalidOption(objection);
  const query = { view, layers, format, grids: styles?.flatMap(gridsOf), transparent };
  const { data } = await renderer.render(query, signal);
  return { data, query, description: describeView(view), notes: [] };
}
