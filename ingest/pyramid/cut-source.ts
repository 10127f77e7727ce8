import { childrenOf, type TileAddress, topLevelOfImage } from '../../geo/tile-grid.js';
import type { Bitmap } from '../../raster/bitmap.js';
import { encodeTile } from '../../raster/tile-codec.js';
import { ORDERS_PER_THREAD } from '../../runtime/thread-pool.js';
import type { SourceImage } from '../../sources/source-image.js';
import type { StagedPyramid } from '../../tilestore/tile-store.js';
import { buildLevels, windowUnder } from './build-levels.js';
import { type CutBlock, cutBlock } from './cut-block.js';
import { type CutterPool, THREADS } from './cutter-pool.js';
import { type StoredImage, storedImageOf } from './stored-image.js';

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

function liesUnder(tile: TileAddress, above: TileAddress): boolean {
  const factor = 2 ** (above.level - tile.level);
  return Math.floor(tile.x / factor) === above.x && Math.floor(tile.y / factor) === above.y;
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
  const underWay: Promise<CutBlock>[] = [];
  let done = 0;

  const nextBlock = async (): Promise<Bitmap | undefined> => {
    signal?.throwIfAborted();
    for (const block of blocks.slice(done + underWay.length, done + BLOCKS_AHEAD)) {
      underWay.push(cut(block));
      // A failure is reported when the block's turn comes.
      underWay.at(-1)?.catch(() => undefined);
    }
    const { tiles, top } = await underWay[0];
    underWay.shift();
    await staged.add(tiles);
    onProgress(++done / blocks.length);
    return top;
  };
  await buildLevels(root, {
    image: stored,
    leafLevel: Math.min(LEVELS_PER_BLOCK, root.level),
    hasLeaves: (address) => done < blocks.length && liesUnder(blocks[done], address),
    leafAt: nextBlock,
    onTile: async (address, tile) => staged.add([{ address, data: await encodeTile(tile, lossless) }]),
  }).finally(() => Promise.allSettled(underWay));
}
