import { parentPort } from 'node:worker_threads';
import type { TileAddress } from '../../geo/tile-grid.js';
import { openReader, type SourceRecipe } from '../source/open-reader.js';
import type { SourceReader } from '../source/raster-source.js';
import { type CutBlock, type CutSettings, cutBlock } from './cut-block.js';

export interface BlockOrder {
  readonly recipe: SourceRecipe;
  readonly settings: CutSettings;
  readonly block: TileAddress;
}

/** Orders are all for one source until a 'close'. */
export type CutterRequest = BlockOrder | 'close';
export type CutterReply = { readonly result?: CutBlock; readonly error?: string };

let reader: SourceReader | undefined;

async function answer(request: CutterRequest): Promise<CutBlock | undefined> {
  if (request === 'close') {
    const closing = reader?.close();
    reader = undefined;
    return void (await closing);
  }
  reader ??= await openReader(request.recipe);
  return cutBlock(request.settings, reader, request.block);
}

parentPort?.on('message', (request: CutterRequest) => {
  const reply = (message: CutterReply): void => parentPort?.postMessage(message);
  answer(request).then(
    (result) => reply({ result }),
    (error) => reply({ error: error instanceof Error ? error.message : String(error) }),
  );
});
