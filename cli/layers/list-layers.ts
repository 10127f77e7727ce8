import {
  counted,
  extentInDegrees,
  formatBytes,
  formatExtent,
  formatMetres,
} from '../../operations/wording.js';
import {
  finestBaseMetresPerPixel,
  finestSourceMetresPerPixel,
  type Layer,
  lonLatExtent,
  mosaicsOf,
} from '../../tilestore/catalog.js';
import type { LayerSize } from '../../tilestore/tile-store.js';
import { nameOfPeriod, periodsOf } from '../../tilestore/time/periods.js';
import { print, printJson, printTable } from '../output.js';
import { withStore } from '../store-option.js';

type Listing = Pick<Layer, 'name' | 'title' | 'abstract' | 'attribution' | 'resampling' | 'theme'> &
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

function listingOf(layer: Layer, size: LayerSize): Listing {
  const { name, title, abstract, attribution, resampling, theme } = layer;
  const box = lonLatExtent(mosaicsOf(layer));
  return {
    ...{ name, title, abstract, attribution, resampling, theme },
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

function rowOf({ name, title, extent, sourceMetresPerPixel, sources, bytes, members }: Listing): string[] {
  return [
    name,
    title,
    extent ? formatExtent(extent) : '',
    sourceMetresPerPixel ? formatMetres(sourceMetresPerPixel) : '',
    members.length > 0 ? `group: ${members.map((member) => member.name).join(', ')}` : String(sources),
    members.length > 0 ? '' : formatBytes(bytes),
  ];
}

function describeTime({ time, periods }: Listing): string {
  if (!time) return '';
  const ends = new Set(
    [periods.at(0), periods.at(-1)].flatMap((period) => (period ? nameOfPeriod(period, time) : [])),
  );
  return [counted(periods.length, time), [...ends].join(' to ')].filter(Boolean).join(', ');
}

/** The last columns are left out where they would be empty. */
function tableOf(listings: readonly Listing[]): string[][] {
  const columns = [
    ['TIME', ...listings.map(describeTime)],
    ['ACCESS', ...listings.map((listing) => (listing.private ? 'private' : ''))],
  ].filter((column) => column.slice(1).some(Boolean));
  return [['LAYER', 'TITLE', 'EXTENT (W,S,E,N)', 'PIXEL', 'SOURCES', 'SIZE'], ...listings.map(rowOf)].map(
    (row, index) => [...row, ...columns.map((column) => column[index])],
  );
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
        `${store.name} has no layers, or does not exist. Check --store, or add one with "terrawms import FILE".`,
      );
    else printTable(tableOf(listings));
  });
}
