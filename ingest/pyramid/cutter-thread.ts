import type { TileAddress } from '../../geo/tile-grid.js';
import { answerOrders } from '../../runtime/answer-orders.js';
import type { SourceImage } from '../../sources/source-image.js';
import { type CutBlock, cutBlock } from './cut-block.js';
import { storedImageOf } from './stored-image.js';

export interface BlockOrder {
  readonly block: TileAddress;
  readonly lossless: boolean;
}

answerOrders<SourceImage, BlockOrder, CutBlock>(async (image) => {
  const stored = storedImageOf(image);
  return { answer: ({ block, lossless }) => cutBlock(stored, block, lossless) };
});
