// Reads a TIFF's strips and tiles, and keeps the decompressed ones.
import { writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import type { PixelRect } from '../../raster/bitmap.js';
import { type Descriptor, readBytes, readInto } from '../file-bytes.js';
import { decompressBlock } from './decompress.js';
import { bytesPerBlock, bytesPerRow, type SampleArray, type SampleGrid, type Spill } from './sample-grid.js';
import { widen } from './widen.js';

/** Holds the blocks that one window shares with the next. */
const CACHE_BYTES = 32 * 2 ** 20;
/** Wider blocks are mostly outside any one window. */
const MAX_UNSPILLED_BLOCK_WIDTH = 2048;

const PACKED = 0;
const CLAIMED = 1;
const SPILLED = 2;

export function needsSpill(grid: SampleGrid): boolean {
  return (
    grid.compression !== 'none' &&
    (grid.blockWidth > MAX_UNSPILLED_BLOCK_WIDTH || bytesPerBlock(grid) > CACHE_BYTES) &&
    bytesPerBlock(grid) * grid.offsets.length > CACHE_BYTES
  );
}

/** Samples from a block, and the rectangle of the block that they fill. */
export interface BlockPart {
  readonly samples: SampleArray;
  readonly left: number;
  readonly top: number;
  readonly width: number;
}

/** One thread's access to a grid's blocks. */
export class BlockStore {
  private readonly cache = new Map<number, SampleArray>();
  private cachedBytes = 0;

  constructor(private readonly grid: SampleGrid) {}

  /** Threads that need the same strips share the work: each decompresses those that it claims first. */
  async prepare(blocks: readonly number[]): Promise<void> {
    const { spill, byteCounts } = this.grid;
    if (!spill) return;
    for (const block of blocks) {
      if (byteCounts[block] > 0 && Atomics.compareExchange(spill.states, block, PACKED, CLAIMED) === PACKED) {
        await this.spillBlock(spill, block);
      }
    }
  }

  /** At least the wanted rectangle of the block. */
  async read(block: number, wanted: PixelRect): Promise<BlockPart> {
    const { grid } = this;
    if (grid.compression === 'none') return this.readStored(grid.descriptor, grid.offsets[block], wanted);
    if (!grid.spill) return { samples: await this.cached(block), left: 0, top: 0, width: grid.blockWidth };
    // Writing the same bytes twice is harmless, whereas waiting for a thread that has failed is not.
    if (Atomics.load(grid.spill.states, block) !== SPILLED) await this.spillBlock(grid.spill, block);
    return this.readStored(grid.spill.descriptor, block * bytesPerBlock(grid), wanted);
  }

  private readStored(
    descriptor: Descriptor,
    offset: number,
    { left, top, width, height }: PixelRect,
  ): BlockPart {
    const { grid } = this;
    const rowBytes = bytesPerRow(grid);
    const start = offset + top * rowBytes;
    if (width * 2 >= grid.blockWidth) {
      const samples = widen(grid, readBytes(descriptor, start, height * rowBytes), grid.blockWidth);
      return { samples, left: 0, top, width: grid.blockWidth };
    }
    // Every eighth pixel starts on a byte, whatever the sample size.
    const alignedLeft = left - (left % 8);
    const columns = left + width - alignedLeft;
    const partBytes = bytesPerRow(grid, columns);
    const skippedBytes = bytesPerRow(grid, alignedLeft);
    const bytes = Buffer.allocUnsafe(partBytes * height);
    for (let row = 0; row < height; row++) {
      readInto(descriptor, bytes, row * partBytes, partBytes, start + row * rowBytes + skippedBytes);
    }
    return { samples: widen(grid, bytes, columns), left: alignedLeft, top, width: columns };
  }

  private async spillBlock({ descriptor, states }: Spill, block: number): Promise<void> {
    const bytes = await decompressBlock(this.grid, block);
    const position = block * bytesPerBlock(this.grid);
    try {
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
      }
    } catch (error) {
      throw new Error(
        `it could not be unpacked in ${tmpdir()} (${(error as Error).message}). Set TMPDIR to a folder with more room.`,
      );
    }
    Atomics.store(states, block, SPILLED);
  }

  private async cached(block: number): Promise<SampleArray> {
    const known = this.cache.get(block);
    if (known) return known;
    const samples = widen(this.grid, await decompressBlock(this.grid, block), this.grid.blockWidth);
    for (const [oldest, { byteLength }] of this.cache) {
      if (this.cachedBytes + samples.byteLength <= CACHE_BYTES) break;
      this.cache.delete(oldest);
      this.cachedBytes -= byteLength;
    }
    if (!this.cache.has(block)) this.cachedBytes += samples.byteLength;
    this.cache.set(block, samples);
    return samples;
  }
}
