// One level of an export: a zoom of web tiles, or an image of a COG.
import { type Box, boxAround, boxOfSize, intersection } from '../geo/box.js';
import { crsToPixel, pixelToCrs, type View } from '../geo/view.js';
import { webTileView } from '../geo/web-tiles.js';

const COG_TILE_PIXELS = 512;
/** So that rounding does not take a box's edge into the next tile. */
const SLACK_TILES = 1e-6;

export interface ExportLevel {
  /** A zoom, or the number of a COG's image, of which 0 is the full one. */
  readonly number: number;
  /** All of it, as one picture. */
  readonly view: View;
  readonly tilePixels: number;
}

/** Counted from the top left. */
export type TileIndex = readonly [column: number, row: number];

export function webLevel(zoom: number): ExportLevel {
  const world = webTileView({ zoom: 0, column: 0, row: 0 }, 1);
  const side = world.width * 2 ** zoom;
  return { number: zoom, view: { ...world, width: side, height: side }, tilePixels: world.width };
}

/** The overviews, from one of a single tile, and then the full image. */
export function cogLevels(view: View, number: number = 0): ExportLevel[] {
  const level = { number, view, tilePixels: COG_TILE_PIXELS };
  if (Math.max(view.width, view.height) <= COG_TILE_PIXELS) return [level];
  const half = { ...view, width: Math.ceil(view.width / 2), height: Math.ceil(view.height / 2) };
  return [...cogLevels(half, number + 1), level];
}

export function tileCounts({ view, tilePixels }: ExportLevel): [columns: number, rows: number] {
  return [Math.ceil(view.width / tilePixels), Math.ceil(view.height / tilePixels)];
}

/** The last ones are cut to the level. */
export function tileView({ view, tilePixels }: ExportLevel, [column, row]: TileIndex): View {
  const left = column * tilePixels;
  const top = row * tilePixels;
  const width = Math.min(tilePixels, view.width - left);
  const height = Math.min(tilePixels, view.height - top);
  const box = boxAround([pixelToCrs(view, [left, top]), pixelToCrs(view, [left + width, top + height])]);
  return { crs: view.crs, box, width, height };
}

/** The columns and rows that a box touches, up to but without the maxima. */
export function tileRangeOf(
  { view, tilePixels }: ExportLevel,
  { minX, minY, maxX, maxY }: Box,
): Box | undefined {
  const pixels = intersection(
    boxAround([crsToPixel(view, [minX, minY]), crsToPixel(view, [maxX, maxY])]),
    boxOfSize(view),
  );
  if (!pixels) return undefined;
  const left = Math.floor(pixels.minX / tilePixels + SLACK_TILES);
  const top = Math.floor(pixels.minY / tilePixels + SLACK_TILES);
  const right = Math.ceil(pixels.maxX / tilePixels - SLACK_TILES);
  const bottom = Math.ceil(pixels.maxY / tilePixels - SLACK_TILES);
  return left < right && top < bottom ? { minX: left, minY: top, maxX: right, maxY: bottom } : undefined;
}
