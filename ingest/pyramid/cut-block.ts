// Cuts one tile of a coarse level and all the tiles under it, from one read of the image.
import {
  type LevelNumber,
  levelPixelOf,
  type TileAddress,
  tileSizeIn,
  tilesOver,
  windowUnder,
} from '../../geo/tile-grid.js';
import { type Bitmap, createBitmap, isEmpty, type PixelRect } from '../../raster/bitmap.js';
import { copyPixels } from '../../raster/kernel.js';
import { HALVING_MARGIN_PIXELS, halve } from '../../raster/lanczos-halve.js';
import { encodeTile } from '../../raster/tile-codec.js';
import type { Piece } from '../../raster/window.js';
import type { StoredTile } from '../../tilestore/tile-store.js';
import type { StoredImage } from './stored-image.js';

export interface CutBlock {
  readonly tiles: readonly StoredTile[];
  /** The highest of them as pixels, for the levels above. */
  readonly top: Bitmap | undefined;
}

/** With the pixels around it that all of its halvings reach, so that nothing shows where blocks meet. */
function withMargin(image: StoredImage, window: PixelRect, halvings: number): PixelRect {
  const margin = HALVING_MARGIN_PIXELS * 2 ** halvings;
  const left = Math.max(window.left - margin, 0);
  const top = Math.max(window.top - margin, 0);
  const right = Math.min(window.left + window.width + margin, image.width);
  const bottom = Math.min(window.top + window.height + margin, image.height);
  return { left, top, width: right - left, height: bottom - top };
}

function halved(piece: Piece<Bitmap>): Piece<Bitmap> {
  const left = piece.left / 2;
  const top = piece.top / 2;
  const width = Math.ceil(piece.pixels.width / 2);
  const height = Math.ceil(piece.pixels.height / 2);
  return { pixels: halve([piece], { left, top, width, height }), left, top };
}

function tilesOfLevel({ left, top, width, height }: PixelRect, level: LevelNumber): TileAddress[] {
  const [minX, minY, maxX, maxY] = [left, top, left + width, top + height].map(
    (pixels) => pixels / 2 ** level,
  );
  return tilesOver(level, { minX, minY, maxX, maxY });
}

/** Undefined for an empty tile. */
function cutTile(image: StoredImage, piece: Piece<Bitmap>, address: TileAddress): Bitmap | undefined {
  const [left, top] = levelPixelOf(address);
  const { width, height } = tileSizeIn(image, address);
  const tile = createBitmap(width, height);
  copyPixels(piece.pixels, { left: left - piece.left, top: top - piece.top, width, height }, tile, {
    left: 0,
    top: 0,
  });
  return isEmpty(tile) ? undefined : tile;
}

export async function cutBlock(image: StoredImage, block: TileAddress, lossless: boolean): Promise<CutBlock> {
  const window = windowUnder(image, block);
  if (!window) return { tiles: [], top: undefined };
  const read = withMargin(image, window, block.level);
  let piece: Piece<Bitmap> = { pixels: await image.read(read), left: read.left, top: read.top };
  const tiles: StoredTile[] = [];
  for (let level = 0; level <= block.level; level++) {
    if (level > 0) piece = halved(piece);
    for (const address of tilesOfLevel(window, level)) {
      const tile = cutTile(image, piece, address);
      if (tile) tiles.push({ address, data: await encodeTile(tile, lossless, level) });
    }
  }
  return { tiles, top: cutTile(image, piece, block) };
}
