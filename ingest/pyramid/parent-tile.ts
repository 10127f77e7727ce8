// Makes a tile from the level below it. The filter reaches past its four children, into the twelve tiles around them.
import { type Box, grow } from '../../geo/box.js';
import {
  type ImageSize,
  levelPixelOf,
  parentOf,
  TILE_PIXELS,
  type TileAddress,
  tilesOver,
} from '../../geo/tile-grid.js';
import { type Bitmap, isEmpty } from '../../raster/bitmap.js';
import { HALVING_MARGIN_PIXELS, halve } from '../../raster/lanczos-halve.js';
import type { Piece } from '../../raster/window.js';

export function pieceOf(address: TileAddress, pixels: Bitmap): Piece {
  const [left, top] = levelPixelOf(address);
  return { pixels, left, top };
}

/** In the pixels of the level below. */
export function boxFeeding(parent: TileAddress): Box {
  const [left, top] = levelPixelOf(parent).map((pixels) => 2 * pixels);
  const side = 2 * TILE_PIXELS;
  return grow({ minX: left, minY: top, maxX: left + side, maxY: top + side }, HALVING_MARGIN_PIXELS);
}

export function tilesFeeding(parent: TileAddress): TileAddress[] {
  return tilesOver(parent.level - 1, boxFeeding(parent));
}

/** Its own parent, and the three that meet at its corner of that parent. */
export function parentsFedBy(child: TileAddress): TileAddress[] {
  const parents: TileAddress[] = [];
  for (const y of [child.y - 1, child.y + 1]) {
    for (const x of [child.x - 1, child.x + 1]) parents.push(parentOf({ level: child.level, x, y }));
  }
  return parents;
}

/** `pieces` are of the level below. Undefined for an empty tile. */
export function parentTileOf(
  address: TileAddress,
  size: ImageSize,
  pieces: readonly Piece[],
): Bitmap | undefined {
  const [left, top] = levelPixelOf(address);
  const tile = halve(pieces, { left, top, width: size.width, height: size.height });
  return isEmpty(tile) ? undefined : tile;
}
