import {
  childrenOf,
  type ImageSize,
  type LevelNumber,
  levelPixelOf,
  TILE_PIXELS,
  type TileAddress,
  tileSizeIn,
} from '../../geo/tile-grid.js';
import { type Bitmap, createBitmap, type PixelRect } from '../../raster/bitmap.js';
import { halveInto } from '../../raster/halve.js';

/** A tile from its four children, in the order of `childrenOf`. Undefined if they all are. */
export function parentTileOf(
  children: readonly (Bitmap | undefined)[],
  { width, height }: ImageSize,
): Bitmap | undefined {
  if (!children.some(Boolean)) return undefined;
  const parent = createBitmap(width, height);
  for (const [quadrant, child] of children.entries())
    if (child)
      halveInto(parent, ((quadrant & 1) * TILE_PIXELS) / 2, ((quadrant >> 1) * TILE_PIXELS) / 2, child);
  return parent;
}

/** The image's pixels that lie under a tile of any level. Undefined for a tile beyond the image. */
export function windowUnder(image: ImageSize, address: TileAddress): PixelRect | undefined {
  const factor = 2 ** address.level;
  const [left, top] = levelPixelOf(address).map((pixels) => pixels * factor);
  const [width, height] = [image.width - left, image.height - top].map((rest) =>
    Math.min(rest, TILE_PIXELS * factor),
  );
  return width > 0 && height > 0 ? { left, top, width, height } : undefined;
}

export interface LevelPlan {
  readonly image: ImageSize;
  readonly leafLevel: LevelNumber;
  /** False for a tile that has no leaf under it. */
  hasLeaves(address: TileAddress): boolean;
  /** Undefined for an empty tile. */
  leafAt(address: TileAddress): Promise<Bitmap | undefined>;
  /** Gets each tile above the leaves. */
  onTile(address: TileAddress, tile: Bitmap): Promise<void>;
}

/** Leaves are asked for depth first, so only a few tiles of each level ever wait for their siblings. */
export async function buildLevels(address: TileAddress, plan: LevelPlan): Promise<Bitmap | undefined> {
  if (!plan.hasLeaves(address)) return undefined;
  if (address.level === plan.leafLevel) return plan.leafAt(address);
  const children: (Bitmap | undefined)[] = [];
  for (const child of childrenOf(address)) children.push(await buildLevels(child, plan));
  const tile = parentTileOf(children, tileSizeIn(plan.image, address));
  if (tile) await plan.onTile(address, tile);
  return tile;
}
