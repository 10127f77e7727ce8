import type { Box, Point } from './box.js';
import { type Scale, type Scene, unitsPerPixel } from './scene.js';

export const TILE_PIXELS = 200;

/** Tells a pyramid's levels apart. In an image, 0 is full size and each is coarser than the one before. In a scene, it is the scale. */
export type LevelNumber = number;

/** A level's pixels count right and down from its origin: an image's top-left corner, or that of a scene's coordinates. */
export interface TilePlace {
  /** The tile's lower-left corner is at (x, y) times its size. So y grows upward, and an image's first row is -1. */
  readonly x: number;
  readonly y: number;
}

export interface TileAddress extends TilePlace {
  readonly level: LevelNumber;
}

export interface TileShape {
  readonly tileWidth: number;
  readonly tileHeight: number;
}

const OWN_TILES: TileShape = { tileWidth: TILE_PIXELS, tileHeight: TILE_PIXELS };

/** One level of a pyramid. Those of a linked file have the file's own tiles, and may be of any size. */
export interface ImageLevel extends TileShape {
  readonly number: LevelNumber;
  /** Its pixels for each pixel of level 0, across and down. */
  readonly factors: Point;
}

const halvingLevelsByRange = new Map<string, readonly ImageLevel[]>();

/** Levels of our own tiles, each half as fine as the one before. Pyramids share the list, since a map may hold thousands. */
export function halvingLevels(first: LevelNumber, top: LevelNumber): readonly ImageLevel[] {
  const range = `${first}-${top}`;
  const known = halvingLevelsByRange.get(range);
  if (known) return known;
  const levels: ImageLevel[] = [];
  for (let number = first; number <= top; number++)
    levels.push({ number, ...OWN_TILES, factors: [2 ** -number, 2 ** -number] });
  halvingLevelsByRange.set(range, levels);
  return levels;
}

export function tileKey({ level, x, y }: TileAddress): string {
  return `${level}/${x}/${y}`;
}

export function tileAt(scene: Scene, scale: Scale, [x, y]: Point): TileAddress {
  const tileUnits = TILE_PIXELS * unitsPerPixel(scene, scale);
  return { level: scale, x: Math.floor(x / tileUnits), y: Math.floor(y / tileUnits) };
}

export function tileBox(scene: Scene, { level, x, y }: TileAddress): Box {
  const tileUnits = TILE_PIXELS * unitsPerPixel(scene, level);
  return { minX: x * tileUnits, minY: y * tileUnits, maxX: (x + 1) * tileUnits, maxY: (y + 1) * tileUnits };
}

/** The tiles that share area with a box in their level's pixels, in reading order. */
export function tilesOver(
  level: LevelNumber,
  { minX, minY, maxX, maxY }: Box,
  { tileWidth, tileHeight }: TileShape = OWN_TILES,
): TileAddress[] {
  const tiles: TileAddress[] = [];
  for (let row = Math.floor(minY / tileHeight); row < Math.ceil(maxY / tileHeight); row++) {
    for (let x = Math.floor(minX / tileWidth); x < Math.ceil(maxX / tileWidth); x++) {
      tiles.push({ level, x, y: -row - 1 });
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

export function parentOf({ level, x, y }: TileAddress): TileAddress {
  return { level: level + 1, x: Math.floor(x / 2), y: Math.floor(y / 2) };
}

/** North-west, north-east, south-west, south-east. */
export function childrenOf({ level, x, y }: TileAddress): TileAddress[] {
  return [1, 0].flatMap((north) =>
    [0, 1].map((east) => ({ level: level - 1, x: 2 * x + east, y: 2 * y + north })),
  );
}

/** The tile's top-left pixel. */
export function levelPixelOf({ x, y }: TilePlace): Point {
  return [x * TILE_PIXELS, (-y - 1) * TILE_PIXELS];
}

export interface ImageSize {
  readonly width: number;
  readonly height: number;
}

/** The level at which one tile holds the whole image. */
export function topLevelOfImage({ width, height }: ImageSize): LevelNumber {
  return Math.max(0, Math.ceil(Math.log2(Math.max(width, height) / TILE_PIXELS)));
}

/** A tile at an image's right or bottom edge is cut to the image. One beyond it has a side of zero or less. */
export function tileSizeIn({ width, height }: ImageSize, address: TileAddress): ImageSize {
  const [left, top] = levelPixelOf(address);
  const factor = 2 ** address.level;
  return {
    width: Math.min(TILE_PIXELS, Math.ceil(width / factor) - left),
    height: Math.min(TILE_PIXELS, Math.ceil(height / factor) - top),
  };
}

/** The image's pixels that lie under a tile of any level. Undefined for a tile beyond the image. */
export function windowUnder(
  image: ImageSize,
  address: TileAddress,
): (ImageSize & { left: number; top: number }) | undefined {
  const factor = 2 ** address.level;
  const [left, top] = levelPixelOf(address).map((pixels) => pixels * factor);
  const width = Math.min(image.width - left, TILE_PIXELS * factor);
  const height = Math.min(image.height - top, TILE_PIXELS * factor);
  return width > 0 && height > 0 ? { left, top, width, height } : undefined;
}
