import { parentPort } from 'node:worker_threads';
import type { TileAddress } from '../../geo/tile-grid.js';
import type { SourceImage } from '../../sources/source-image.js';
import { type CutBlock, cutBlock } from './cut-block.js';
import { type StoredImage, storedImageOf } from './stored-image.js';

export interface BlockOrder {
  /** Left out when it is that of the order before. */
  readonly image?: SourceImage;
  readonly block: TileAddress;
  readonly lossless: boolean;
}

export type CutterReply = CutBlock | { readonly error: string };

let stored: StoredImage;

async function answer({ image, block, lossless }: BlockOrder): Promise<CutterReply> {
  try {
    if (image) stored = storedImageOf(image);
    return await cutBlock(stored, block, lossless);
  } catch (error) {
    return { error: error instanceof Error ? error.message : String(error) };
  }
}

parentPort?.on('message', async (order: BlockOrder) => parentPort?.postMessage(await answer(order)));
