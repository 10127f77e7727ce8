// The levels of a link: the file's own images, with halved ones wherever it leaves out a level, and after its last.
import type { TiffImage } from '../formats/tiff/open-tiff.js';
import type { SampleGrid } from '../samples/sample-grid.js';
import type { LinkedLevel } from './link.js';
import { CONVERT, linkRefusal } from './link-refusal.js';

/** A larger block would take a map too long to decode. */
const LARGEST_BLOCK_PIXELS = 2048;
/** A tile of a missing overview is made from at most 4 x 4 blocks. */
const MOST_HALVINGS = 2;
/** From about this many times its pixel on, a layer's merged overviews stand in for a file. */
const OVERVIEWS_BEGIN = 16;

function halvingsBetween(grid: SampleGrid, coarser: SampleGrid): number {
  return Math.max(Math.round(Math.log2(grid.width / coarser.width)) - 1, 0);
}

/** Until the merged overviews begin, or until the image is one block. */
function halvingsAfterLast(grid: SampleGrid, full: SampleGrid): number {
  const reduction = full.width / grid.width;
  const blocksOnASide = Math.max(grid.width / grid.blockWidth, grid.height / grid.blockHeight);
  return Math.round(Math.log2(Math.min(OVERVIEWS_BEGIN / reduction, blocksOnASide)));
}

export function levelsOf(images: readonly TiffImage[]): LinkedLevel[] {
  const full = images[0].grid;
  const levels: LinkedLevel[] = [];
  for (const [image, { grid }] of images.entries()) {
    const { blockWidth: tileWidth, blockHeight: tileHeight } = grid;
    if (Math.max(tileWidth, tileHeight) > LARGEST_BLOCK_PIXELS)
      throw linkRefusal(`its tiles are over ${LARGEST_BLOCK_PIXELS} px`, CONVERT);
    const coarser = images.at(image + 1)?.grid;
    const neededHalvings = coarser ? halvingsBetween(grid, coarser) : halvingsAfterLast(grid, full);
    if (images.length === 1 && neededHalvings > 1)
      throw linkRefusal('it has no overviews inside it', CONVERT);
    if (neededHalvings > MOST_HALVINGS) throw linkRefusal('it has too few overviews', CONVERT);

    const mostHalvings = coarser ? neededHalvings : MOST_HALVINGS;
    for (let halvings = 0; halvings <= mostHalvings; halvings++) {
      const across = grid.width / full.width / 2 ** halvings;
      const down = grid.height / full.height / 2 ** halvings;
      levels.push({ image, halvings, tileWidth, tileHeight, factors: [across, down] });
    }
  }
  return levels;
}
