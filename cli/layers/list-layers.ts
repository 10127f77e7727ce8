import { finestMetresPerPixel, type Layer, lonLatExtent, mosaicsOf } from '../../tilestore/catalog.js';
import type { LayerSize } from '../../tilestore/tile-store.js';
import {
  extentInDegrees,
  formatBytes,
  formatExtent,
  formatMetres,
  print,
  printJson,
  printTable,
} from '../output.js';
import { withStore } from '../store-option.js';

type Listing = Pick<Layer, 'name' | 'title' | 'abstract' | 'attribution' | 'resampling' | 'theme'> &
  LayerSize & {
    /** West, south, east and north, in degrees. */
    readonly extent: readonly number[] | null;
    readonly metresPerPixel: number | null;
    readonly members: readonly {
      name: string;
      minMetresPerPixel: number | null;
      maxMetresPerPixel: number | null;
    }[];
  };

function listingOf(layer: Layer, size: LayerSize): Listing {
  const { name, title, abstract, attribution, resampling, theme } = layer;
  const box = lonLatExtent(mosaicsOf(layer));
  return {
    ...{ name, title, abstract, attribution, resampling, theme },
    extent: box ? extentInDegrees(box) : null,
    metresPerPixel: box ? finestMetresPerPixel(mosaicsOf(layer)) : null,
    ...size,
    members: layer.members.map(({ layer: member, ...range }) => ({ name: member.name, ...range })),
  };
}

function rowOf({ name, title, extent, metresPerPixel, sources, bytes, members }: Listing): string[] {
  return [
    name,
    title,
    extent ? formatExtent(extent) : '',
    metresPerPixel ? formatMetres(metresPerPixel) : '',
    members.length > 0 ? `group: ${members.map((member) => member.name).join(', ')}` : String(sources),
    members.length > 0 ? '' : formatBytes(bytes),
  ];
}

export function listLayers(location: string, asJson: boolean): Promise<void> {
  return withStore(location, 'read', async (store) => {
    const listings: Listing[] = [];
    for (const layer of (await store.readCatalog()).layers.values()) {
      listings.push(listingOf(layer, await store.measureLayer(layer)));
    }
    if (asJson) printJson(listings);
    else if (listings.length === 0)
      print(
        `${store.name} has no layers, or is not there. Check --store, or add one with "terrawms import FILE".`,
      );
    else
      printTable([
        ['LAYER', 'TITLE', 'EXTENT (W,S,E,N)', 'PIXEL', 'SOURCES', 'SIZE'],
        ...listings.map(rowOf),
      ]);
  });
}
