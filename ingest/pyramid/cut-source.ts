import { topScaleFor } from '../../geo/scene.js';
import { type TileAddress, tilesIn } from '../../geo/tile-grid.js';
import { PixelReader } from '../../sources/pixel-reader.js';
import type { SourceImage } from '../../sources/source-image.js';
import { type CutBlock, type CutSettings, cutBlock } from './cut-block.js';
import type { CutterPool } from './cutter-pool.js';
import { buildPyramid, type DrawnTile } from './pyramid.js';
import type { Spool } from './spool.js';

/** A thread cuts 8 x 8 base tiles at a time: 10 MB of pixels. */
const LEVELS_PER_BLOCK = 3;

/** Up to this many base tiles are cut sooner than a thread can start. */
const FEW_TILES = 49;

interface Cutter {
  cut(block: TileAddress): Promise<CutBlock>;
  end(): Promise<void>;
}

export interface CutResources {
  readonly pool: CutterPool;
  readonly spool: Spool;
}

async function cutterFor(
  image: SourceImage,
  settings: CutSettings,
  pool: CutterPool,
  blockCount: number,
): Promise<Cutter> {
  const { scene, baseScale, box } = settings.position;
  if (blockCount > 4 || tilesIn(scene, baseScale, box).length > FEW_TILES) {
    return { cut: (block) => pool.cut({ image, settings, block }), end: () => pool.endSource() };
  }
  const reader = new PixelReader(image);
  let previous: Promise<unknown> = Promise.resolve();
  return {
    cut(block): Promise<CutBlock> {
      const cutting = previous.then(() => cutBlock(settings, reader, block));
      previous = cutting;
      return cutting;
    },
    end: () =>
      previous.then(
        () => undefined,
        () => undefined,
      ),
  };
}

/** Appends to the spool the whole pyramid that the source would have by itself. */
export async function cutSource(
  image: SourceImage,
  settings: CutSettings,
  { pool, spool }: CutResources,
  onProgress: (fraction: number) => void,
): Promise<void> {
  const { scene, baseScale, box } = settings.position;
  const topScale = topScaleFor(baseScale);
  const leafScale = Math.min(baseScale + LEVELS_PER_BLOCK, topScale);
  const blockCount = tilesIn(scene, leafScale, box).length;
  const cutter = await cutterFor(image, settings, pool, blockCount);
  let blocksDone = 0;
  // After a failure, blocks that were under way must not write into the next file's part of the spool.
  let isCutting = true;
  const emit: Spool['append'] = (tile) => (isCutting ? spool.append(tile) : undefined);
  const drawLeaf = async (block: TileAddress): Promise<DrawnTile | undefined> => {
    const { tiles, top } = await cutter.cut(block);
    tiles.forEach(emit);
    onProgress(++blocksDone / blockCount);
    return top;
  };
  try {
    const plan = { scene, box, lossless: settings.lossless, leafScale, drawLeaf, emit };
    await Promise.all(tilesIn(scene, topScale, box).map((root) => buildPyramid(root, plan)));
  } finally {
    isCutting = false;
    await cutter.end();
  }
}
