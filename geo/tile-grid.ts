import type { Box, Point } from './box.js';
import { type Scale, type Scene, unitsPerPixel } from './scene.js';

export const TILE_PIXELS = 200;

/**
 * Tile (x, y) has its lower-left corner at (x, y) times the tile's size: y grows upward. In a scene the origin is
 * that of its coordinates. In an image it is the top-left corner, so the first row is -1, and scale 0 is full size.
 */
export interface TileAddress {
  readonly scale: Scale;
  readonly x: number;
  readonly y: number;
}

export interface TileShape {
  readonly tileWidth: number;
  readonly tileHeight: number;
}

export const OWN_TILES: TileShape = { tileWidth: TILE_PIXELS, tileHeight: TILE_PIXELS };

/** One level of a pyramid. Those of a linked file have the file's own tiles, and may be of any size. */
export interface ImageLevel extends TileShape {
  /** Its pixels for each pixel of scale 0, across and down. */
  readonly factors: Point;
}

export function tileKey({ scale, x, y }: TileAddress): string {
  return `${scale}/${x}/${y}`;
}

export function tileAt(scene: Scene, scale: Scale, [x, y]: Point): TileAddress {
  const tileUnits = TILE_PIXELS * unitsPerPixel(scene, scale);
  return { scale, x: Math.floor(x / tileUnits), y: Math.floor(y / tileUnits) };
}

export function tileBox(scene: Scene, { scale, x, y }: TileAddress): Box {
  const tileUnits = TILE_PIXELS * unitsPerPixel(scene, scale);
  return { minX: x * tileUnits, minY: y * tileUnits, maxX: (x + 1) * tileUnits, maxY: (y + 1) * tileUnits };
}

/** The tiles that share area with a box in their level's pixels, in reading order. */
export function tilesOver(
  scale: Scale,
  { minX, minY, maxX, maxY }: Box,
  { tileWidth, tileHeight }: TileShape = OWN_TILES,
): TileAddress[] {
  const tiles: TileAddress[] = [];
  for (let row = Math.floor(minY / tileHeight); row < Math.ceil(maxY / tileHeight); row++) {
    for (let x = Math.floor(minX / tileWidth); x < Math.ceil(maxX / tileWidth); x++) {
      tiles.push({ scale, x, y: -row - 1 });
    }
  }
  return tiles;
}

/** The tiles that share area with a box in the scene's units. One that only touches it is left out. */
export function tilesIn(scene: Scene, scale: Scale, { minX, minY, maxX, maxY }: Box): TileAddress[] {
  const units = unitsPerPixel(scene, scale);
  return tilesOver(scale, {
    minX: minX / units,
    minY: -maxY / units,
    maxX: maxX / units,
    maxY: -minY / units,
  });
}

export function parentOf({ scale, x, y }: TileAddress): TileAddress {
  return { scale: scale + 1, x: Math.floor(x / 2), y: Math.floor(y / 2) };
}

/** North-west, north-east, south-west, south-east. */
export function childrenOf({ scale, x, y }: TileAddress): TileAddress[] {
  return [1, 0].flatMap((north) =>
    [0, 1].map((east) => ({ scale: scale - 1, x: 2 * x + east, y: 2 * y + north })),
  );
}

/** A level's pixels count right and down from the origin. This is the tile's top-left one. */
export function levelPixelOf({ x, y }: TileAddress): Point {
  return [x * TILE_PIXELS, (-y - 1) * TILE_PIXELS];
}

export interface ImageSize {
  readonly width: number;
  readonly height: number;
}

/** The scale at which one tile holds the whole image. */
export function topScaleOfImage({ width, height }: ImageSize): Scale {
  return Math.max(0, Math.ceil(Math.log2(Math.max(width, height) / TILE_PIXELS)));
}

/** A tile at an image's right or bottom edge is cut to the image. One beyond it has a side of zero or less. */
export function tileSizeIn({ width, height }: ImageSize, address: TileAddress): ImageSize {
  const [left, top] = levelPixelOf(address);
  const factor = 2 ** address.scale;
  return {
    width: Math.min(TILE_PIXELS, Math.ceil(width / factor) - left),
    height: Math.min(TILE_PIXELS, Math.ceil(height / factor) - top),
  };
}
