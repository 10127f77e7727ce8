import { availableParallelism } from 'node:os';
import { ThreadPool } from '../../runtime/thread-pool.js';
import type { SourceImage } from '../../sources/source-image.js';
import type { CutBlock } from './cut-block.js';
import type { BlockOrder } from './cutter-thread.js';

/** Each thread holds about 80 MB. More than four would outrun the one writer. */
export const THREADS: number = Math.min(availableParallelism(), 4);

/** A Buffer arrives from another thread as a plain array. */
function asBuffer({ buffer, byteOffset, byteLength }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

/** Threads that cut blocks. */
export class CutterPool extends ThreadPool<SourceImage, BlockOrder, CutBlock> {
  constructor() {
    super(new URL('cutter-thread.js', import.meta.url), THREADS);
  }

  override async run(image: SourceImage, order: BlockOrder): Promise<CutBlock> {
    const { tiles, top } = await super.run(image, order);
    return {
      tiles: tiles.map(({ address, data }) => ({ address, data: asBuffer(data) })),
      top: top && { ...top, data: asBuffer(top.data) },
    };
  }
}
