import { type Extent, getWidth } from 'ol/extent.js';
import { timeFor } from '../time.js';
import { withKey } from './key.js';
import type { ListedLayer } from './service.js';

/** The ground that a picture shows, and its size in pixels. */
export interface Frame {
  readonly code: string;
  readonly extent: Extent;
  readonly width: number;
  readonly height: number;
}

export type QueryValues = Readonly<Record<string, string | number>>;

/** JPEG where the imagery fills the picture, and PNG where it needs transparency. */
export const JPEG_OR_PNG = 'image/vnd.jpeg-png';

/** Commas, colons and slashes are legal in a query, and easier to read as they are. */
export function queryOf(parameters: QueryValues): string {
  return Object.entries(parameters)
    .map(([key, value]) => `${key}=${encodeURIComponent(value).replace(/%2C|%3A|%2F/g, decodeURIComponent)}`)
    .join('&');
}

/** To a hundredth of a pixel. */
export function roundedFor({ extent, width }: Frame, coordinates: readonly number[]): number[] {
  const decimals = Math.max(0, Math.ceil(2 - Math.log10(getWidth(extent) / width)));
  return coordinates.map((value) => Number(value.toFixed(decimals)));
}

/** `layers` go bottom first. The server draws the grid above them all, whichever of them names it. */
export function layerParameters(
  layers: readonly ListedLayer[],
  grid: string,
): { LAYERS: string; STYLES: string } {
  return {
    LAYERS: layers.map(({ name }) => name).join(),
    STYLES: grid && ','.repeat(layers.length - 1) + grid,
  };
}

/** Relative to the viewer. In WMS 1.1.1, where x comes first in every system. */
export function mapPath(
  frame: Frame,
  layers: readonly ListedLayer[],
  { grid = '', time = '' }: { readonly grid?: string; readonly time?: string },
  more: QueryValues,
): string {
  return withKey(
    `wms?${queryOf({
      SERVICE: 'WMS',
      VERSION: '1.1.1',
      REQUEST: 'GetMap',
      ...layerParameters(layers, grid),
      SRS: frame.code,
      BBOX: roundedFor(frame, frame.extent).join(),
      WIDTH: frame.width,
      HEIGHT: frame.height,
      ...timeFor(layers, time),
      ...more,
    })}`,
  );
}
