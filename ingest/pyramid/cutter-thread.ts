import { parentPort } from 'node:worker_threads';
import type { TileAddress } from '../../geo/tile-grid.js';
import { PixelReader } from '../../sources/pixel-reader.js';
import type { SourceImage } from '../../sources/source-image.js';
import { type CutBlock, type CutSettings, cutBlock } from './cut-block.js';

export interface BlockOrder {
  readonly image: SourceImage;
  readonly settings: CutSettings;
  readonly block: TileAddress;
}

/** Orders are all for one source until a 'close'. */
export type CutterRequest = BlockOrder | 'close';
export type CutterReply = { readonly result?: CutBlock; readonly error?: string };

let reader: PixelReader | undefined;

async function answer(request: CutterRequest): Promise<CutBlock | undefined> {
  if (request === 'close') {
    reader = undefined;
    return undefined;
  }
  reader ??= new PixelReader(request.image);
  return cutBlock(request.settings, reader, request.block);
}

parentPort?.on('message', (request: CutterRequest) => {
  const reply = (message: CutterReply): void => parentPort?.postMessage(message);
  answer(request).then(
    (result) => reply({ result }),
    (error) => reply({ error: error instanceof Error ? error.message : String(error) }),
  );
});
