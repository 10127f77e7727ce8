// Converts between lon/lat, tiles and pixels on TerraServer's ladder.
import { isFinitePoint, type Point } from '../../geo/box.js';
import { type Scale, type Scene, sceneCrs, unitsPerPixel } from '../../geo/scene.js';
import { TILE_PIXELS, type TilePlace } from '../../geo/tile-grid.js';
import type { View } from '../../geo/view.js';
import { HttpError } from '../http/failure.js';

/** The pixels of one scene at one scale. They count right and down from the scene's origin. */
export interface PixelGrid {
  readonly scene: Scene;
  readonly scale: Scale;
}

/** A point on a pixel's edge belongs to the pixel east or north of it, even after a projection's rounding. */
const EDGE_TOLERANCE_PIXELS = 1e-6;

export function pixelAt({ scene, scale }: PixelGrid, lonLat: Point): Point {
  const point = sceneCrs(scene).fromLonLat(lonLat);
  if (!isFinitePoint(point))
    throw new HttpError(400, `${lonLat} is too far from UTM zone ${scene}. Give a smaller area.`);
  const [east, north] = point.map((units) =>
    Math.floor(units / unitsPerPixel(scene, scale) + EDGE_TOLERANCE_PIXELS),
  );
  return [east, -north - 1];
}

/** Of the pixel's top-left corner. Off the earth it is 0, 0, which clients read as "no such tile". */
export function lonLatOfPixel({ scene, scale }: PixelGrid, [column, row]: Point): Point {
  const units = unitsPerPixel(scene, scale);
  const lonLat = sceneCrs(scene).toLonLat([column * units, -row * units]);
  return isFinitePoint(lonLat) ? lonLat : [0, 0];
}

export function tileOfPixel([column, row]: Point): TilePlace {
  return { x: Math.floor(column / TILE_PIXELS), y: -Math.floor(row / TILE_PIXELS) - 1 };
}

/** The top-left pixel of a picture that has `centre` in its middle. */
export function topLeftAround([column, row]: Point, [width, height]: Point): Point {
  return [column - Math.floor(width / 2), row - Math.floor(height / 2)];
}

/** A crop of the grid: its pixels are the grid's own. */
export function cropOf({ scene, scale }: PixelGrid, [left, top]: Point, [width, height]: Point): View {
  const units = unitsPerPixel(scene, scale);
  const box = {
    minX: left * units,
    minY: -(top + height) * units,
    maxX: (left + width) * units,
    maxY: -top * units,
  };
  return { crs: sceneCrs(scene), box, width, height };
}
