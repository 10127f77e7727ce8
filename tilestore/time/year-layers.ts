// Gives each year of a layer a name of its own, such as DOQ:2018, for clients that know nothing of time.
import { type Catalog, type Layer, layerKey } from '../catalog.js';
import { nameOfPeriod, periodsOf } from './periods.js';

function yearLayersOf(layer: Layer): Layer[] {
  if (layer.timeUnit !== 'year') return [];
  return periodsOf(layer).map((period) => ({
    ...layer,
    name: `${layer.name}:${nameOfPeriod(period, 'year')}`,
    title: `${layer.title} ${nameOfPeriod(period, 'year')}`,
    theme: null,
    timeUnit: null,
    mosaics: layer.mosaics.filter((mosaic) => mosaic.period === period),
  }));
}

/** For drawing only: such a layer has its parent's id. A stored layer of the same name wins. */
export function withYearLayers(catalog: Catalog): Catalog {
  const layers = [...catalog.layers.values()].flatMap((layer) => [
    layer,
    ...yearLayersOf(layer).filter(({ name }) => !catalog.layers.has(layerKey(name))),
  ]);
  return { ...catalog, layers: new Map(layers.map((layer) => [layerKey(layer.name), layer])) };
}
