// Decodes tiles into slots of one size, so that the cache's memory cannot fragment.

import { type ImageSize, levelPixelOf, TILE_PIXELS, tileSizeIn } from '../geo/tile-grid.js';
import type { Bitmap, PixelRect } from '../raster/bitmap.js';
import { jpegCodec } from '../raster/jpeg.js';
import { borrowBitmap, borrowBytes, copyPixels, returnBytes } from '../raster/kernel.js';
import { bytesOfPlanes, copyRowsOfPlanes, planesIn } from '../raster/planes.js';
import { decodeTileInto, isPlainJpeg } from '../raster/tile-codec.js';
import type { Piece } from '../raster/window.js';
import type { PyramidTile } from '../tilestore/pyramid.js';

/** A whole tile as planes. As RGBA it takes three. */
export const SLOT_BYTES: number = bytesOfPlanes(TILE_PIXELS, TILE_PIXELS);
const WHOLE_TILE = { width: TILE_PIXELS, height: TILE_PIXELS };

type Position = Pick<PixelRect, 'left' | 'top'>;

/** Each piece holds one slot, until `releasePieces`. So do those of the other functions. */
export function rgbaPiecesOf(whole: Bitmap, { left, top }: Position): Piece[] {
  const { width, height } = whole;
  const rowsPerPiece = Math.floor(SLOT_BYTES / 4 / width);
  const pieces: Piece[] = [];
  for (let row = 0; row < height; row += rowsPerPiece) {
    const pixels = { width, height: Math.min(rowsPerPiece, height - row), data: borrowBytes(SLOT_BYTES) };
    copyPixels(whole, { left: 0, top: row, width, height: pixels.height }, pixels, { left: 0, top: 0 });
    pieces.push({ pixels, left, top: top + row });
  }
  return pieces;
}

/** The top-left part of a JPEG of any size, placed at `tile`. Undefined if it cannot be decoded to planes. */
export function planePiecesOfJpeg(jpeg: Buffer, size: ImageSize, tile: PixelRect): Piece[] | undefined {
  const whole = planesIn(borrowBytes(bytesOfPlanes(size.width, size.height)), size.width, size.height);
  try {
    if (!jpegCodec.planes?.decodeInto(whole, jpeg)) return undefined;
    const rowsPerPiece = 2 * Math.floor(SLOT_BYTES / bytesOfPlanes(tile.width, 2));
    const pieces: Piece[] = [];
    for (let row = 0; row < tile.height; row += rowsPerPiece) {
      const pixels = planesIn(borrowBytes(SLOT_BYTES), tile.width, Math.min(rowsPerPiece, tile.height - row));
      copyRowsOfPlanes(whole, row, pixels);
      pieces.push({ pixels, left: tile.left, top: tile.top + row });
    }
    return pieces;
  } finally {
    returnBytes(whole.data);
  }
}

export async function decodePieces({ pyramid, address }: PyramidTile, stored: Buffer): Promise<Piece[]> {
  const [left, top] = levelPixelOf(address);
  const { width, height } = pyramid.imageSize ? tileSizeIn(pyramid.imageSize, address) : WHOLE_TILE;
  if (jpegCodec.planes && isPlainJpeg(stored)) {
    const pixels = planesIn(borrowBytes(SLOT_BYTES), width, height);
    if (jpegCodec.planes.decodeInto(pixels, stored)) return [{ pixels, left, top }];
    // The RGBA decoder reads what this one cannot, or says what is wrong.
    returnBytes(pixels.data);
  }
  const whole = borrowBitmap(width, height, TILE_PIXELS ** 2);
  try {
    await decodeTileInto(whole, stored);
    return rgbaPiecesOf(whole, { left, top });
  } finally {
    whole.release();
  }
}

export function releasePieces(pieces: readonly Piece[]): void {
  for (const { pixels } of pieces) returnBytes(pixels.data);
}
