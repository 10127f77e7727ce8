// Fills a store with a great many small files, through the importer's parts but without a transaction for each.
import { applyAffine } from '../geo/affine.js';
import { topLevelOfImage } from '../geo/tile-grid.js';
import { withIdentifiedInput } from '../ingest/identify-input.js';
import { ImageryEditor } from '../ingest/imagery-editor.js';
import { openSource } from '../ingest/open-source.js';
import { cutBlock } from '../ingest/pyramid/cut-block.js';
import { type StoredImage, storedImageOf } from '../ingest/pyramid/stored-image.js';
import { findScenePosition } from '../ingest/scene-position.js';
import { diskInput } from '../sources/inputs/input.js';
import { ReadContext } from '../sources/read-context.js';
import { openStore } from '../tilestore/open-store.js';
import { stageTiles } from '../tilestore/sql/staging.js';
import type { NewSource, Source, StagedTiles } from '../tilestore/tile-store.js';
import { SCENE_SRS } from './scene.js';

const ROWS_PER_TRANSACTION = 10;

function chipOf(whole: StoredImage, left: number, top: number, side: number): StoredImage {
  const [x, y] = applyAffine(whole.pixelToCrs, [left, top]);
  const [, a, b, , c, d] = whole.pixelToCrs;
  return {
    ...whole,
    width: side,
    height: side,
    pixelToCrs: [x, a, b, y, c, d],
    read: (window) => whole.read({ ...window, left: window.left + left, top: window.top + top }),
  };
}

/** The layer "photo": the image's top-left corner as `perSide` by `perSide` files of `side` pixels. */
export async function writeChipStore(
  location: string,
  path: string,
  perSide: number,
  side: number,
): Promise<void> {
  const options = { srs: SCENE_SRS };
  const context = new ReadContext();
  const opened = await withIdentifiedInput(diskInput(path), options, context, (identified) =>
    openSource(identified, options, context),
  );
  const whole = storedImageOf(opened.image);
  const store = await openStore(location, 'write');
  const root = { level: topLevelOfImage({ width: side, height: side }), x: 0, y: -1 };
  for (let first = 0; first < perSide ** 2; first += ROWS_PER_TRANSACTION * perSide) {
    const chips: [NewSource, StagedTiles][] = [];
    await store.sql.database.transaction('chips', async (sql) => {
      for (
        let index = first;
        index < Math.min(first + ROWS_PER_TRANSACTION * perSide, perSide ** 2);
        index++
      ) {
        const chip = chipOf(whole, (index % perSide) * side, Math.floor(index / perSide) * side, side);
        const { tiles } = await cutBlock(chip, root, false);
        const names = { name: `${index}.tif`, contentHash: `content ${index}`, imageHash: `image ${index}` };
        chips.push([
          { ...opened.source, ...findScenePosition(chip), ...names, width: side, height: side },
          {
            pyramidId: await stageTiles(sql, undefined, tiles),
            tiles: tiles.length,
            bytes: tiles.reduce((sum, { data }) => sum + data.length, 0),
          },
        ]);
      }
    });
    await new ImageryEditor(store).edit({ name: 'photo' }, async ({ writer, redraw }) => {
      const added: Source[] = [];
      for (const [source, staged] of chips) added.push(await writer.addSource(source, staged));
      await redraw(added);
    });
  }
  opened.close();
  await store.close();
}
