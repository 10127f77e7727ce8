import { COMMAND_PATIENCE, type Patience } from '../sources/remote/patience.js';
import type { LayerTarget, LayerWriter, Source, TileStore } from '../tilestore/tile-store.js';
import { FetchedLinks } from './overviews/fetched-links.js';
import { redrawOverviews } from './overviews/redraw.js';

/** One transaction that changes a layer's imagery. */
export interface ImageryEdit {
  readonly writer: LayerWriter;
  /** Draws again the overviews over sources that the transaction has added, moved or removed. */
  redraw(changed: readonly Source[]): Promise<void>;
}

class LinksMissingError extends Error {}

/** Changes imagery, one edit at a time, and never reads a linked file while it holds a lock. */
export class ImageryEditor {
  constructor(
    private readonly store: TileStore,
    private readonly patience: Patience = COMMAND_PATIENCE,
    readonly links: FetchedLinks = new FetchedLinks(patience),
  ) {}

  /**
   * Only the change itself tells which linked tiles its overviews need. If any is missing, the transaction is rolled
   * back, the tiles are fetched, and `work` runs again. So `work` must change nothing but the store.
   */
  async edit<Result>(target: LayerTarget, work: (edit: ImageryEdit) => Promise<Result>): Promise<Result> {
    try {
      for (;;) {
        const linkedTiles = this.links.fetchedTilesOnly();
        try {
          return await this.store.writeLayer(target, async (writer) => {
            const result = await work({
              writer,
              redraw: (changed) => redrawOverviews(writer, changed, linkedTiles),
            });
            this.patience.signal?.throwIfAborted();
            if (linkedTiles.missed.length > 0) throw new LinksMissingError();
            return result;
          });
        } catch (error) {
          if (!(error instanceof LinksMissingError)) throw error;
        }
        await this.links.fetch(linkedTiles.missed);
      }
    } finally {
      this.links.trim();
    }
  }
}
