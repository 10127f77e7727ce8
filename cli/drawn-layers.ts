// Finds the layers that a command is to draw, at the time that it names.
import { type Catalog, type Layer, mosaicsOf } from '../tilestore/catalog.js';
import { periodsOf } from '../tilestore/time/periods.js';
import { describeTimes, filterByTime, parseTimeFilter } from '../tilestore/time/time-filter.js';
import { withYearLayers } from '../tilestore/time/year-layers.js';
import { existingLayer } from './existing-layer.js';

/** Between them they have some imagery. */
export function layersToDraw(catalog: Catalog, names: readonly string[], time: string | undefined): Layer[] {
  const layers = names.map((name) => existingLayer(withYearLayers(catalog), name));
  if (layers.flatMap(mosaicsOf).length === 0)
    throw new Error(`${names} has no files. Add some with "terrawms import".`);
  if (time === undefined) return layers;
  if (layers.flatMap(periodsOf).length === 0)
    throw new Error(
      `${names} has no time. Leave out --time, or run "terrawms layers set LAYER --time year" first.`,
    );
  const filter = parseTimeFilter(time);
  if (!filter) throw new Error(`--time is "${time}". ${describeTimes(layers)}`);
  const filtered = layers.map((layer) => filterByTime(layer, filter));
  if (filtered.flatMap(mosaicsOf).length === 0)
    throw new Error(`${names} has no imagery of ${time}. "terrawms layers" shows the periods that it has.`);
  return filtered;
}
