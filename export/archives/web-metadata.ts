// What MBTiles and PMTiles both say of their contents.
import { escapeHtml } from '../../capabilities/html.js';
import { centreOf, edgesOf } from '../../geo/box.js';
import { longitudeNear, WEB_MERCATOR } from '../../geo/crs.js';
import { WEB_TILE_PIXELS, zoomFor } from '../../geo/web-tiles.js';
import type { ArchiveContents } from './archive.js';

export interface WebMetadata {
  readonly name: string;
  readonly description: string;
  readonly attribution: string;
  readonly format: 'jpg' | 'png' | 'webp';
  readonly minzoom: number;
  readonly maxzoom: number;
  readonly bounds: readonly number[];
  readonly center: readonly number[];
}

export function webMetadataOf({
  title,
  abstract,
  attribution,
  levels,
  box,
  narrowBox = box,
  encoding,
}: ArchiveContents): WebMetadata {
  const minzoom = levels[0].number;
  const maxzoom = levels[levels.length - 1].number;
  const [west, south, east, north] = edgesOf(box);
  const zoomOfWhole = zoomFor(Math.max(narrowBox.maxX - narrowBox.minX, north - south) / WEB_TILE_PIXELS);
  const [longitude, latitude] = WEB_MERCATOR.toLonLat(centreOf(narrowBox));
  return {
    name: title,
    description: abstract,
    // Web maps put this into the page as HTML.
    attribution: escapeHtml(attribution),
    format: encoding === 'png' || encoding === 'webp' ? encoding : 'jpg',
    minzoom,
    maxzoom,
    bounds: [...WEB_MERCATOR.toLonLat([west, south]), ...WEB_MERCATOR.toLonLat([east, north])].map(rounded),
    center: [
      ...[longitudeNear(longitude, 0), latitude].map(rounded),
      Math.min(Math.max(zoomOfWhole, minzoom), maxzoom),
    ],
  };
}

function rounded(degrees: number): number {
  return Number(degrees.toFixed(7));
}
