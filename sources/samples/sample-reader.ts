import type { PixelRect } from '../../raster/bitmap.js';
import type { ByteRange } from '../remote/remote-file.js';
import { type BlockPart, BlockStore } from './block-store.js';
import {
  arrayTypeOf,
  bandsPerBlock,
  blocksAcross,
  blocksPerPlane,
  type SampleArray,
  type SampleGrid,
} from './sample-grid.js';

/** A window's samples: band n of pixel p is `values[p * stride + bandOffsets[n]]`. */
export interface Samples {
  readonly width: number;
  readonly height: number;
  readonly values: SampleArray;
  readonly stride: number;
  readonly bandOffsets: readonly number[];
}

/** Up to here it is cheaper to copy whole pixels than to pick out the wanted bands. */
const MAX_BANDS_KEPT_TOGETHER = 4;

/** Where a block and a window overlap, in the block's pixels, and the window's pixel at its corner. */
interface Overlap extends PixelRect {
  readonly block: number;
  readonly windowPixel: number;
}

function overlapsOf(grid: SampleGrid, window: PixelRect, plane: number): Overlap[] {
  const { blockWidth, blockHeight } = grid;
  const right = window.left + window.width;
  const bottom = window.top + window.height;
  const overlaps: Overlap[] = [];
  for (let y = window.top; y < bottom; y += blockHeight - (y % blockHeight)) {
    const first = plane * blocksPerPlane(grid) + Math.floor(y / blockHeight) * blocksAcross(grid);
    for (let x = window.left; x < right; x += blockWidth - (x % blockWidth)) {
      overlaps.push({
        block: first + Math.floor(x / blockWidth),
        left: x % blockWidth,
        top: y % blockHeight,
        width: Math.min(blockWidth - (x % blockWidth), right - x),
        height: Math.min(blockHeight - (y % blockHeight), bottom - y),
        windowPixel: (y - window.top) * window.width + x - window.left,
      });
    }
  }
  return overlaps;
}

function partPixel(part: BlockPart, overlap: Overlap, row: number): number {
  return (overlap.top + row - part.top) * part.width + overlap.left - part.left;
}

function copyPixels(part: BlockPart, overlap: Overlap, { values, width, stride }: Samples): void {
  for (let row = 0; row < overlap.height; row++) {
    const from = partPixel(part, overlap, row) * stride;
    values.set(
      part.samples.subarray(from, from + overlap.width * stride),
      (overlap.windowPixel + row * width) * stride,
    );
  }
}

/** Which sample of a block's pixel goes to which sample of a window's pixel. */
interface BandRoute {
  readonly from: number;
  readonly fromStride: number;
  readonly to: number;
}

function copyBand(
  part: BlockPart,
  overlap: Overlap,
  { values, width, stride }: Samples,
  route: BandRoute,
): void {
  const { samples } = part;
  const { fromStride } = route;
  for (let row = 0; row < overlap.height; row++) {
    let from = partPixel(part, overlap, row) * fromStride + route.from;
    let to = (overlap.windowPixel + row * width) * stride + route.to;
    for (const end = to + overlap.width * stride; to < end; to += stride, from += fromStride)
      values[to] = samples[from];
  }
}

export class SampleReader {
  private readonly blocks: BlockStore;

  constructor(readonly grid: SampleGrid) {
    this.blocks = new BlockStore(grid);
  }

  /** True when a sparse file leaves out every block of the window. */
  isOmitted({ left, top, width, height }: PixelRect): boolean {
    const { grid } = this;
    const firstColumn = Math.floor(left / grid.blockWidth);
    const endColumn = Math.ceil((left + width) / grid.blockWidth);
    for (let plane = 0; plane < (grid.isPlanar ? grid.bandCount : 1); plane++) {
      for (let row = Math.floor(top / grid.blockHeight); row * grid.blockHeight < top + height; row++) {
        const first = plane * blocksPerPlane(grid) + row * blocksAcross(grid);
        if (grid.byteCounts.subarray(first + firstColumn, first + endColumn).some((count) => count > 0))
          return false;
      }
    }
    return true;
  }

  /** Where in the file the blocks of a window are. */
  rangesUnder(window: PixelRect, bands: readonly number[]): ByteRange[] {
    const { grid } = this;
    return (grid.isPlanar ? bands : [0])
      .flatMap((plane) => overlapsOf(grid, window, plane))
      .map(({ block }) => ({ start: grid.offsets[block], length: grid.byteCounts[block] }));
  }

  /** Bands are counted from 0. */
  async read(window: PixelRect, bands: readonly number[]): Promise<Samples> {
    const { grid } = this;
    const { width, height } = window;
    const keepsAll = bandsPerBlock(grid) === grid.bandCount && grid.bandCount <= MAX_BANDS_KEPT_TOGETHER;
    const stride = keepsAll ? grid.bandCount : bands.length;
    const values = new (arrayTypeOf(grid))(width * height * stride);
    const samples = { width, height, values, stride, bandOffsets: keepsAll ? bands : [...bands.keys()] };
    const overlapsByPlane = (grid.isPlanar ? bands : [0]).map((plane) => overlapsOf(grid, window, plane));
    const blocks = overlapsByPlane.flat().map(({ block }) => block);
    if (blocks.some((block) => grid.byteCounts[block] === 0)) values.fill(grid.fill);
    if (typeof grid.descriptor !== 'number') await grid.descriptor.fetch(this.rangesUnder(window, bands));
    await this.blocks.prepare(blocks);
    for (const [bandOffset, overlaps] of overlapsByPlane.entries()) {
      const routes = grid.isPlanar
        ? [{ from: 0, fromStride: 1, to: bandOffset }]
        : bands.map((from, to) => ({ from, fromStride: grid.bandCount, to }));
      for (const overlap of overlaps) {
        if (grid.byteCounts[overlap.block] === 0) continue;
        const part = await this.blocks.read(overlap.block, overlap);
        if (keepsAll) copyPixels(part, overlap, samples);
        else for (const route of routes) copyBand(part, overlap, samples, route);
      }
    }
    return samples;
  }
}
