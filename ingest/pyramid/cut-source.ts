import { childrenOf, type TileAddress, topLevelOfImage, windowUnder } from '../../geo/tile-grid.js';
import { encodeTile } from '../../raster/tile-codec.js';
import { ORDERS_PER_THREAD } from '../../runtime/thread-pool.js';
import type { SourceImage } from '../../sources/source-image.js';
import type { StagedPyramid } from '../../tilestore/tile-store.js';
import { type CutBlock, cutBlock } from './cut-block.js';
import { type CutterPool, THREADS } from './cutter-pool.js';
import { type StoredImage, storedImageOf } from './stored-image.js';
import { UpperLevels } from './upper-levels.js';

/** A thread cuts 8 x 8 base tiles at a time: 10 MB of pixels. */
const LEVELS_PER_BLOCK = 3;
/** Enough to keep every thread busy. No more are begun, so a slow store does not fill the memory. */
const BLOCKS_AHEAD = ORDERS_PER_THREAD * THREADS;

export interface CutOrder {
  readonly image: SourceImage;
  readonly lossless: boolean;
  readonly pool: CutterPool;
  readonly staged: StagedPyramid;
  readonly signal?: AbortSignal;
  onProgress(fraction: number): void;
}

/** Depth first, and without the parts that a sparse file leaves out. */
async function listBlocks(
  image: StoredImage,
  address: TileAddress,
  blocks: TileAddress[] = [],
): Promise<TileAddress[]> {
  const window = windowUnder(image, address);
  if (!window || (await image.isBlank(window))) return blocks;
  if (address.level <= LEVELS_PER_BLOCK) blocks.push(address);
  else for (const child of childrenOf(address)) await listBlocks(image, child, blocks);
  return blocks;
}

/** Adds the image's whole pyramid to `staged`. No thread reads the file any more when this ends. */
export async function cutSource({
  image,
  lossless,
  pool,
  staged,
  signal,
  onProgress,
}: CutOrder): Promise<void> {
  const stored = storedImageOf(image);
  const root = { level: topLevelOfImage(stored), x: 0, y: -1 };
  const blocks = await listBlocks(stored, root);
  // One block is cut sooner than a thread can start.
  const cut = (block: TileAddress): Promise<CutBlock> =>
    blocks.length === 1 ? cutBlock(stored, block, lossless) : pool.run(image, { block, lossless });
  const upperLevels = new UpperLevels(stored, blocks, root.level, async (address, tile) =>
    staged.add([{ address, data: await encodeTile(tile, lossless, address.level) }]),
  );
  // The first is the current block's.
  const underWay: Promise<CutBlock>[] = [];
  try {
    for (const [index, block] of blocks.entries()) {
      signal?.throwIfAborted();
      for (const ahead of blocks.slice(index + underWay.length, index + BLOCKS_AHEAD)) {
        const cutting = cut(ahead);
        // A failure is reported when the block's turn comes.
        cutting.catch(() => undefined);
        underWay.push(cutting);
      }
      const { tiles, top } = await underWay[0];
      underWay.shift();
      await staged.add(tiles);
      await upperLevels.add(block, top);
      onProgress((index + 1) / blocks.length);
    }
  } finally {
    await Promise.allSettled(underWay);
  }
}
