import type { Box } from './box.js';
import { MERCATOR_HALF_WORLD_METRES, WEB_MERCATOR } from './crs.js';
import type { View } from './view.js';

export const WEB_TILE_PIXELS = 256;
/** Under a centimetre per pixel. */
export const MAX_ZOOM = 24;

/** A tile of the Web Mercator quadtree. Rows count from the north. */
export interface WebTile {
  readonly zoom: number;
  readonly column: number;
  readonly row: number;
}

function tileMetres(zoom: number): number {
  return (2 * MERCATOR_HALF_WORLD_METRES) / 2 ** zoom;
}

export function mercatorMetresPerPixel(zoom: number): number {
  return tileMetres(zoom) / WEB_TILE_PIXELS;
}

/** The first zoom that loses no detail. */
export function zoomFor(mercatorMetres: number): number {
  return Math.min(
    Math.max(Math.ceil(Math.log2(mercatorMetresPerPixel(0) / mercatorMetres) - 1e-9), 0),
    MAX_ZOOM,
  );
}

export function webTileView({ zoom, column, row }: WebTile, pixelRatio: number): View {
  const edge = (index: number): number => index * tileMetres(zoom) - MERCATOR_HALF_WORLD_METRES;
  const box = { minX: edge(column), minY: -edge(row + 1), maxX: edge(column + 1), maxY: -edge(row) };
  return {
    crs: WEB_MERCATOR,
    box,
    width: WEB_TILE_PIXELS * pixelRatio,
    height: WEB_TILE_PIXELS * pixelRatio,
  };
}

/** The first and last column (x) and row (y) that a box in Web Mercator touches. */
export function webTileRange({ minX, minY, maxX, maxY }: Box, zoom: number): Box {
  const index = (metres: number): number =>
    Math.min(
      Math.max(Math.floor((metres + MERCATOR_HALF_WORLD_METRES) / tileMetres(zoom)), 0),
      2 ** zoom - 1,
    );
  return { minX: index(minX), minY: index(-maxY), maxX: index(maxX), maxY: index(-minY) };
}
