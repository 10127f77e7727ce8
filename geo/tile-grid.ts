import type { Box, Point } from './box.js';
import { type Scale, type Scene, unitsPerPixel } from './scene.js';

export const TILE_PIXELS = 200;

/** Tile (x, y) has its lower-left corner at (x, y) times the tile's size: y grows northward. */
export interface TileAddress {
  readonly scale: Scale;
  readonly x: number;
  readonly y: number;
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

/** The tiles that share area with the box, in reading order. One that only touches it is left out. */
export function tilesIn(scene: Scene, scale: Scale, box: Box): TileAddress[] {
  const tileUnits = TILE_PIXELS * unitsPerPixel(scene, scale);
  const tiles: TileAddress[] = [];
  for (let y = Math.ceil(box.maxY / tileUnits) - 1; y >= Math.floor(box.minY / tileUnits); y--) {
    for (let x = Math.floor(box.minX / tileUnits); x < Math.ceil(box.maxX / tileUnits); x++) {
      tiles.push({ scale, x, y });
    }
  }
  return tiles;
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

/** A level's pixels count right and down from the scene's origin. This is the tile's top-left one. */
export function levelPixelOf({ x, y }: TileAddress): Point {
  return [x * TILE_PIXELS, -(y + 1) * TILE_PIXELS];
}
