// Which pixels of a tile have data. That takes a bit for each pixel at most, so it is kept after the pixels have gone.
import { type Box, boxAround, isSameBox, union } from '../geo/box.js';
import type { TilePlace, TileShape } from '../geo/tile-grid.js';
import { isPlanes } from '../raster/planes.js';
import type { Piece } from '../raster/window.js';
import { SieveCache } from '../runtime/sieve-cache.js';
import { signedPixels } from './pixel-runs.js';

/** About 700 tiles that are partly empty. */
const CAPACITY_BYTES = 4 * 2 ** 20;
/** A generous charge for an entry's objects. */
const ENTRY_BYTES = 512;
const NOWHERE: Box = boxAround([]);

export class TileMask {
  private readonly wordsPerRow: number;

  /** `box` is in the level's pixels. With no bits, all of it has data. Each row of bits starts a word, at its lowest bit. */
  constructor(
    readonly box: Box,
    readonly bits?: Int32Array,
  ) {
    this.wordsPerRow = wordsPerRowOf(box);
  }

  equals({ box, bits }: TileMask): boolean {
    if (!isSameBox(this.box, box)) return false;
    return this.bits && bits ? bytesOf(this.bits).equals(bytesOf(bits)) : this.bits === bits;
  }

  /** The bounds are whole pixels of the level, and the last column and row count too. */
  hasDataIn(firstColumn: number, firstRow: number, lastColumn: number, lastRow: number): boolean {
    const { box, bits, wordsPerRow } = this;
    if (lastColumn < box.minX || lastRow < box.minY || firstColumn >= box.maxX || firstRow >= box.maxY)
      return false;
    if (!bits) return true;
    const left = (Math.max(firstColumn, box.minX) - box.minX) | 0;
    const right = (Math.min(lastColumn, box.maxX - 1) - box.minX) | 0;
    const top = (Math.max(firstRow, box.minY) - box.minY) | 0;
    const bottom = (Math.min(lastRow, box.maxY - 1) - box.minY) | 0;
    for (let word = left >> 5; word <= right >> 5; word++) {
      let columns = -1;
      if (word === left >> 5) columns &= -1 << (left & 31);
      if (word === right >> 5) columns &= -1 >>> (31 - (right & 31));
      for (let row = top; row <= bottom; row++) if (bits[row * wordsPerRow + word] & columns) return true;
    }
    return false;
  }
}

function bytesOf(bits: Int32Array): Buffer {
  return Buffer.from(bits.buffer);
}

function wordsPerRowOf({ minX, maxX }: Box): number {
  return Math.ceil((maxX - minX) / 32);
}

function boxOfPiece({ pixels, left, top }: Piece): Box {
  return { minX: left, minY: top, maxX: left + pixels.width, maxY: top + pixels.height };
}

function hasEmptyPixels({ pixels }: Piece): boolean {
  return !isPlanes(pixels) && signedPixels(pixels).includes(0);
}

/** The pieces of a tile are strips of its whole width. */
function maskOf(pieces: readonly Piece[]): TileMask {
  if (pieces.length === 0) return new TileMask(NOWHERE);
  const box = pieces.map(boxOfPiece).reduce(union);
  if (!pieces.some(hasEmptyPixels)) return new TileMask(box);
  const wordsPerRow = wordsPerRowOf(box);
  const bits = new Int32Array(wordsPerRow * (box.maxY - box.minY)).fill(-1);
  for (const { pixels, top } of pieces) {
    if (isPlanes(pixels)) continue;
    const { width, height } = pixels;
    const signed = signedPixels(pixels);
    for (let row = 0; row < height; row++) {
      const firstWord = (top - box.minY + row) * wordsPerRow;
      for (let column = 0; column < width; column++)
        if (signed[row * width + column] === 0) bits[firstWord + (column >> 5)] &= ~(1 << (column & 31));
    }
  }
  return new TileMask(box, bits);
}

/** For a tile that has not been read, and so may have data anywhere. */
export function solidMaskOf({ x, y }: TilePlace, { tileWidth, tileHeight }: TileShape): TileMask {
  const minX = x * tileWidth;
  const minY = (-y - 1) * tileHeight;
  return new TileMask({ minX, minY, maxX: minX + tileWidth, maxY: minY + tileHeight });
}

/** The masks of tiles that maps have lately drawn beneath other imagery, by the tiles' keys. */
export class TileMasks {
  private readonly masks: SieveCache<TileMask>;

  constructor(capacityBytes: number = CAPACITY_BYTES) {
    this.masks = new SieveCache(capacityBytes);
  }

  get bytes(): number {
    return this.masks.bytes;
  }

  get(key: string): TileMask | undefined {
    return this.masks.get(key);
  }

  /** For a tile whose pieces are at hand. */
  learn(key: string, pieces: readonly Piece[]): TileMask {
    const known = this.masks.get(key);
    if (known) return known;
    const mask = maskOf(pieces);
    this.masks.keep(key, mask, ENTRY_BYTES + (mask.bits?.byteLength ?? 0));
    return mask;
  }
}
