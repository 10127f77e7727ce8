import { intersection } from '../geo/box.js';
import { createBitmap, NO_PAUSE, OPAQUE } from '../raster/bitmap.js';
import { Canvas } from '../render/canvas.js';
import { tileSources } from '../render/choose-tile-source.js';
import { drawSteps } from '../render/draw-steps.js';
import type { LinkedTiles } from '../render/linked-tiles.js';
import { planFile, planRank, ranksOf } from '../render/plan.js';
import { SourceCache } from '../render/source-cache.js';
import { TileCache } from '../render/tile-cache.js';
import type { WarpStep } from '../render/warp-steps.js';
import type { Mosaic } from '../tilestore/catalog.js';
import { hasPyramid } from '../tilestore/format-2.js';
import { byRank } from '../tilestore/stacking.js';
import type { ImageryReader, Source } from '../tilestore/tile-store.js';

const SAMPLES_PER_SIDE = 64;

/** About how much of a source, from 0 to 1, lies under imagery that is finer and of its own period, among its layer's mosaics. */
export async function hiddenShareOf(
  reader: ImageryReader,
  source: Source,
  mosaics: readonly Mosaic[],
  linkedTiles: LinkedTiles,
): Promise<number> {
  if (!hasPyramid(source)) return 0;
  const { box, lonLatBox } = source.pyramid;
  const above = mosaics.filter(
    (mosaic) =>
      mosaic.period === source.mosaic.period &&
      byRank(mosaic, source.mosaic) > 0 &&
      intersection(mosaic.lonLatBox, lonLatBox),
  );
  if (above.length === 0) return 0;
  const view = { crs: source.mosaic.crs, box, width: SAMPLES_PER_SIDE, height: SAMPLES_PER_SIDE };
  const cache = new TileCache(tileSources(reader, linkedTiles), 0);
  const sourceCache = new SourceCache(reader);
  const alphasOf = async (steps: readonly WarpStep[]): Promise<Uint8Array> => {
    const canvas = createBitmap(SAMPLES_PER_SIDE, SAMPLES_PER_SIDE);
    await drawSteps(new Canvas(canvas), steps, { cache, resampling: 'nearest', pause: NO_PAUSE });
    return canvas.data.filter((_, at) => at % 4 === 3);
  };
  const own = await alphasOf(await planFile(view, source, sourceCache, NO_PAUSE));
  const plans = await Promise.all(
    ranksOf(above).map((rank) => planRank(view, rank, 'nearest', sourceCache, NO_PAUSE)),
  );
  const covering = await alphasOf(plans.flat());
  const ownCount = own.filter((alpha) => alpha > 0).length;
  return own.filter((alpha, pixel) => alpha > 0 && covering[pixel] === OPAQUE).length / (ownCount || 1);
}
