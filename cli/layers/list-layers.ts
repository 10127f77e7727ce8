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
    readonly private: boolean;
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
    private: layer.isPrivate,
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

/** A column that would say the same of every layer is left out. */
function tableOf(listings: readonly Listing[]): string[][] {
  const hasPrivate = listings.some((listing) => listing.private);
  return [
    ['LAYER', 'TITLE', 'EXTENT (W,S,E,N)', 'PIXEL', 'SOURCES', 'SIZE', hasPrivate ? 'ACCESS' : ''],
    ...listings.map((listing) => [
      ...rowOf(listing),
      hasPrivate ? (listing.private ? 'private' : 'public') : '',
    ]),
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
    else printTable(tableOf(listings));
  });
}
