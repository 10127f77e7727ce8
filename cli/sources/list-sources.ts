import { boxAround } from '../../geo/box.js';
import type { Source } from '../../tilestore/tile-store.js';
import { existingImageryLayer } from '../existing-layer.js';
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

/** For a file of format 2, the store does not know what is null here. */
interface Listing extends Pick<Source, 'id' | 'name' | 'captureDate' | 'metresPerPixel' | 'bytes'> {
  /** A code, or the name of a system that has none. */
  readonly srs: string | null;
  readonly width: number | null;
  readonly height: number | null;
  /** West, south, east and north, in degrees. */
  readonly extent: readonly number[];
  /** Where it is read from. Null for a file that was copied in. */
  readonly link: string | null;
}

function listingOf({ id, name, captureDate, metresPerPixel, bytes, pyramid, footprint }: Source): Listing {
  return {
    ...{ id, name, captureDate },
    metresPerPixel: Number(metresPerPixel.toPrecision(6)),
    srs: pyramid?.crs.code ?? null,
    width: pyramid?.imageSize.width ?? null,
    height: pyramid?.imageSize.height ?? null,
    extent: extentInDegrees(pyramid?.lonLatBox ?? boxAround(footprint)),
    bytes,
    link: pyramid?.link?.address ?? null,
  };
}

function rowOf({ id, name, captureDate, metresPerPixel, srs, extent, bytes, link }: Listing): string[] {
  const size = bytes === null ? '-' : formatBytes(bytes);
  return [
    String(id),
    name,
    captureDate ?? '-',
    formatMetres(metresPerPixel),
    srs ?? '-',
    formatExtent(extent),
    link ? `linked: ${link}` : size,
  ];
}

export function tableOf(sources: readonly Source[]): string[][] {
  return [
    ['ID', 'FILE', 'DATE', 'PIXEL', 'SYSTEM', 'EXTENT (W,S,E,N)', 'SIZE'],
    ...sources.map(listingOf).map(rowOf),
  ];
}

/** Bottom first. */
export function listSources(location: string, layerName: string, asJson: boolean): Promise<void> {
  return withStore(location, 'read', async (store) => {
    const layer = existingImageryLayer(await store.readCatalog(), layerName);
    const sources = await store.listSources(layer);
    if (asJson) printJson(sources.map(listingOf));
    else if (sources.length === 0)
      print(`Layer ${layer.name} has no files. Add some with "terrawms import".`);
    else {
      printTable(tableOf(sources));
      if (sources.some(({ pyramid }) => !pyramid))
        print('Files with no system and no size in this list were imported by terrawms 0.1.');
    }
  });
}
