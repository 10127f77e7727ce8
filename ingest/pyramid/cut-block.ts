import type { TileAddress } from '../../geo/tile-grid.js';
import { type Bitmap, createBitmap, isEmpty } from '../../raster/bitmap.js';
import { copyPixels } from '../../raster/kernel.js';
import { encodeTile } from '../../raster/tile-codec.js';
import type { StoredTile } from '../../tilestore/tile-store.js';
import { buildLevels, windowUnder } from './build-levels.js';
import type { StoredImage } from './stored-image.js';

export interface CutBlock {
  readonly tiles: readonly StoredTile[];
  /** The highest of them as pixels, for the levels above. */
  readonly top: Bitmap | undefined;
}

/** Cuts the tile at `block` and all the tiles under it, from one read of the image. */
export async function cutBlock(image: StoredImage, block: TileAddress, lossless: boolean): Promise<CutBlock> {
  const window = windowUnder(image, block);
  if (!window) return { tiles: [], top: undefined };
  const pixels = await image.read(window);
  const tiles: StoredTile[] = [];
  const onTile = async (address: TileAddress, tile: Bitmap): Promise<void> =>
    void tiles.push({ address, data: await encodeTile(tile, lossless) });
  const top = await buildLevels(block, {
    image,
    leafLevel: 0,
    hasLeaves: (address) => windowUnder(image, address) !== undefined,
    async leafAt(address): Promise<Bitmap | undefined> {
      const { left, top, width, height } = windowUnder(image, address) ?? window;
      const tile = createBitmap(width, height);
      copyPixels(pixels, { left: left - window.left, top: top - window.top, width, height }, tile, {
        left: 0,
        top: 0,
      });
      if (isEmpty(tile)) return undefined;
      await onTile(address, tile);
      return tile;
    },
    onTile,
  });
  return { tiles, top };
}
