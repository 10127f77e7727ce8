import {
  finestBaseMetresPerPixel,
  finestSourceMetresPerPixel,
  type Layer,
  lonLatExtent,
  mosaicsOf,
} from '../../tilestore/catalog.js';
import type { LayerSize } from '../../tilestore/tile-store.js';
import { periodsOf } from '../../tilestore/time/periods.js';
import { type Call, withStore } from '../call.js';
import { extentInDegrees } from '../wording.js';

export type LayerListing = Pick<
  Layer,
  'name' | 'title' | 'abstract' | 'attribution' | 'resampling' | 'theme'
> &
  LayerSize & {
    readonly private: boolean;
    readonly time: Layer['timeUnit'];
    /** Each one's first day. */
    readonly periods: readonly string[];
    /** West, south, east and north, in degrees. */
    readonly extent: readonly number[] | null;
    /** The step of the ladder that the finest file stacks in. */
    readonly metresPerPixel: number | null;
    /** The true pixel size of the finest file. */
    readonly sourceMetresPerPixel: number | null;
    readonly members: readonly {
      name: string;
      minMetresPerPixel: number | null;
      maxMetresPerPixel: number | null;
    }[];
  };

function listingOf(layer: Layer, size: LayerSize): LayerListing {
  const { name, title, abstract, attribution, resampling, theme } = layer;
  const box = lonLatExtent(mosaicsOf(layer));
  return {
    name,
    title,
    abstract,
    attribution,
    resampling,
    theme,
    private: layer.isPrivate,
    time: layer.timeUnit,
    periods: periodsOf(layer),
    extent: box ? extentInDegrees(box) : null,
    metresPerPixel: box ? finestBaseMetresPerPixel(mosaicsOf(layer)) : null,
    sourceMetresPerPixel: box ? finestSourceMetresPerPixel(mosaicsOf(layer)) : null,
    ...size,
    members: layer.members.map(({ layer: member, ...range }) => ({ name: member.name, ...range })),
  };
}

export function listLayers(call: Call): Promise<{ storeName: string; layers: LayerListing[] }> {
  return withStore(call, 'read', async (store) => {
    const catalog = await store.readCatalog();
    const layers: LayerListing[] = [];
    for (const layer of catalog.layers.values())
      layers.push(listingOf(layer, await store.measureLayer(layer)));
    return { storeName: store.name, layers };
  });
}
