// Finds the layers that a user has named, or says what is wrong with the names.
import { TerrawmsError } from '../runtime/errors.js';
import { type Catalog, describeLayerNames, findLayer, type Layer, mosaicsOf } from './catalog.js';
import { periodsOf } from './time/periods.js';
import { describeTimes, filterByTime, parseTimeFilter } from './time/time-filter.js';
import { withYearLayers } from './time/year-layers.js';

export function existingLayer(catalog: Catalog, name: string): Layer {
  const layer = findLayer(catalog, name);
  if (layer) return layer;
  const parent = findLayer(withYearLayers(catalog), name)?.mosaics[0].layerName;
  if (!parent)
    throw new TerrawmsError('not-found', `There is no layer "${name}". ${describeLayerNames(catalog)}`);
  throw new TerrawmsError(
    'invalid-option',
    `${name} is one year of layer ${parent}, and can only be drawn. Name ${parent} here.`,
  );
}

export function existingImageryLayer(catalog: Catalog, name: string): Layer {
  const layer = existingLayer(catalog, name);
  if (layer.members.length === 0) return layer;
  const members = new Set(layer.members.map((member) => member.layer.name));
  throw new TerrawmsError(
    'invalid-option',
    `${layer.name} is a group, which has no files of its own. Name one of its members: ${[...members].join(', ')}.`,
  );
}

/** Between them they have some imagery. */
export function layersToDraw(catalog: Catalog, names: readonly string[], time: string | undefined): Layer[] {
  const drawable = withYearLayers(catalog);
  const layers = names.map((name) => existingLayer(drawable, name));
  if (layers.flatMap(mosaicsOf).length === 0)
    throw new TerrawmsError('not-found', `${names} has no files. Add some with "terrawms import".`);
  if (time === undefined) return layers;

  if (layers.flatMap(periodsOf).length === 0)
    throw new TerrawmsError(
      'invalid-option',
      `${names} has no time. Leave out --time, or run "terrawms layers set LAYER --time year" first.`,
    );
  const filter = parseTimeFilter(time);
  if (!filter) throw new TerrawmsError('invalid-option', `--time is "${time}". ${describeTimes(layers)}`);
  const filtered = layers.map((layer) => filterByTime(layer, filter));
  if (filtered.flatMap(mosaicsOf).length > 0) return filtered;
  throw new TerrawmsError(
    'not-found',
    `${names} has no imagery of ${time}. "terrawms layers" shows the periods that it has.`,
  );
}
