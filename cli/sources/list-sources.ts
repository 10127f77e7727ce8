import { extentInDegrees, formatBytes, formatExtent, formatMetres } from '../../operations/wording.js';
import {
  lonLatBoxOfSource,
  noteOnMergedFiles,
  type PyramidFacts,
  pyramidFactsOf,
} from '../../tilestore/format-2.js';
import { existingImageryLayer } from '../../tilestore/named-layers.js';
import type { Source } from '../../tilestore/tile-store.js';
import { print, printJson, printTable } from '../output.js';
import { withStore } from '../store-option.js';

interface Listing
  extends Pick<Source, 'id' | 'name' | 'captureDate' | 'metresPerPixel' | 'bytes'>,
    PyramidFacts {
  /** West, south, east and north, in degrees. */
  readonly extent: readonly number[];
}

function listingOf(source: Source): Listing {
  const { id, name, captureDate, bytes } = source;
  const { srs, width, height, link } = pyramidFactsOf(source);
  const metresPerPixel = Number(source.metresPerPixel.toPrecision(6));
  const extent = extentInDegrees(lonLatBoxOfSource(source));
  return { id, name, captureDate, metresPerPixel, srs, width, height, extent, bytes, link };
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
      const note = noteOnMergedFiles(sources);
      if (note) print(note);
    }
  });
}
