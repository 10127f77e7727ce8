import {
  type ImageSize,
  type LevelNumber,
  parentOf,
  type TileAddress,
  tileKey,
  tileSizeIn,
} from '../../geo/tile-grid.js';
import type { Bitmap } from '../../raster/bitmap.js';
import type { Piece } from '../../raster/window.js';
import { parentsFedBy, parentTileOf, pieceOf, tilesFeeding } from './parent-tile.js';

interface WaitingTile {
  /** How many of the tiles that feed it have yet to come. */
  missing: number;
  readonly pieces: Piece[];
}

/**
 * Makes the levels above an image's blocks. Each tile is made as soon as all that feed it have come. So only the tiles along
 * the border of the finished ground stay in memory.
 */
export class UpperLevels {
  private readonly waiting = new Map<string, WaitingTile>();

  /** `leaves` are all the tiles that will be added. `onTile` gets each one above them that is not empty. */
  constructor(
    private readonly image: ImageSize,
    leaves: readonly TileAddress[],
    topLevel: LevelNumber,
    private readonly onTile: (address: TileAddress, tile: Bitmap) => Promise<void>,
  ) {
    let children = leaves;
    while (children.length > 0 && children[0].level < topLevel) {
      const childKeys = new Set(children.map(tileKey));
      const parents = new Map(children.map(parentOf).map((parent) => [tileKey(parent), parent]));
      for (const [key, parent] of parents) {
        const feeding = tilesFeeding(parent).filter((child) => childKeys.has(tileKey(child)));
        this.waiting.set(key, { missing: feeding.length, pieces: [] });
      }
      children = [...parents.values()];
    }
  }

  /** An empty tile must be added too. */
  async add(address: TileAddress, tile: Bitmap | undefined): Promise<void> {
    for (const parent of parentsFedBy(address)) {
      const waiting = this.waiting.get(tileKey(parent));
      if (!waiting) continue;
      if (tile) waiting.pieces.push(pieceOf(address, tile));
      waiting.missing--;
      if (waiting.missing > 0) continue;
      this.waiting.delete(tileKey(parent));
      const made = parentTileOf(parent, tileSizeIn(this.image, parent), waiting.pieces);
      if (made) await this.onTile(parent, made);
      await this.add(parent, made);
    }
  }
}
