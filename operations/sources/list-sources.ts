import { lonLatBoxOfSource, noteOnMergedFiles, pyramidFactsOf } from '../../tilestore/format-2.js';
import { existingImageryLayer } from '../../tilestore/named-layers.js';
import type { Source } from '../../tilestore/tile-store.js';
import { type Call, withStore } from '../call.js';
import { extentInDegrees, formatBytes, formatExtent, formatMetres } from '../wording.js';
import type { SourceListing } from './source-listing.js';

export interface LayerSources {
  readonly layerName: string;
  /** Bottom first. */
  readonly sources: readonly SourceListing[];
  readonly note: string | undefined;
}

export function listingOf(source: Source): SourceListing {
  const { id, name, captureDate, bytes } = source;
  const { srs, width, height, link } = pyramidFactsOf(source);
  const metresPerPixel = Number(source.metresPerPixel.toPrecision(6));
  const extent = extentInDegrees(lonLatBoxOfSource(source));
  return { id, name, captureDate, metresPerPixel, srs, width, height, extent, bytes, link };
}

function rowOf({ id, name, captureDate, metresPerPixel, srs, extent, bytes, link }: SourceListing): string[] {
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

export function sourceTableOf(sources: readonly SourceListing[]): string[][] {
  return [['ID', 'FILE', 'DATE', 'PIXEL', 'SYSTEM', 'EXTENT (W,S,E,N)', 'SIZE'], ...sources.map(rowOf)];
}

export function listSources(layerName: string, call: Call): Promise<LayerSources> {
  return withStore(call, 'read', async (store) => {
    const layer = existingImageryLayer(await store.readCatalog(), layerName);
    const sources = await store.listSources(layer);
    return { layerName: layer.name, sources: sources.map(listingOf), note: noteOnMergedFiles(sources) };
  });
}
