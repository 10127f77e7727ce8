import { type Box, grow, intersection, union } from '../geo/box.js';
import { lonLatBoxOf } from '../geo/extent.js';
import { unitsPerPixel } from '../geo/scene.js';
import { type TileAddress, tileBox, tileKey, tilesIn } from '../geo/tile-grid.js';
import { SieveCache } from '../runtime/sieve-cache.js';
import type { Mosaic } from '../tilestore/catalog.js';
import type { SourcePyramid } from '../tilestore/pyramid.js';
import type { ImageryReader } from '../tilestore/tile-store.js';

/** About what one source takes, and what is charged for a list itself. */
const ITEM_BYTES = 1024;
const CAPACITY_BYTES = 20 * 2 ** 20;
/** Lists are kept for the mosaic's tiles this many levels above its first. A map spans one to four of those. */
const LEVELS_PER_LIST = 1;

/** The sources of a mosaic that share area with a box in its scene's units. */
export async function readSourcesInScene(
  reader: ImageryReader,
  mosaic: Mosaic,
  box: Box,
): Promise<SourcePyramid[]> {
  const part = intersection(box, mosaic.box);
  const sources = part
    ? await reader.readSourcesIn(mosaic, lonLatBoxOf(part, mosaic.crs, mosaic.lonLatBox))
    : [];
  return sources.filter((source) => intersection(source.box, box));
}

/** Which sources lie where, for the ground that maps have lately shown. */
export class SourceCache {
  private readonly lists = new SieveCache<readonly SourcePyramid[]>(CAPACITY_BYTES);

  constructor(private readonly reader: ImageryReader) {}

  /** `box` is in the units of the mosaic's scene. */
  async find(mosaic: Mosaic, box: Box): Promise<SourcePyramid[]> {
    const { scene, firstScale } = mosaic;
    // The margin covers the error of the mesh that the box came from.
    const wanted = intersection(grow(box, unitsPerPixel(scene, firstScale)), mosaic.box);
    if (!wanted) return [];
    const keyOf = (tile: TileAddress): string => `${mosaic.id}@${mosaic.revision}/${tileKey(tile)}`;
    const lists: (readonly SourcePyramid[])[] = [];
    const missing: TileAddress[] = [];
    for (const tile of tilesIn(scene, firstScale + LEVELS_PER_LIST, wanted)) {
      const list = this.lists.get(keyOf(tile));
      if (list) lists.push(list);
      else missing.push(tile);
    }
    if (missing.length > 0) {
      const unread = missing.map((tile) => tileBox(scene, tile)).reduce(union);
      const read = new Map(missing.map((tile): [string, SourcePyramid[]] => [keyOf(tile), []]));
      for (const source of await readSourcesInScene(this.reader, mosaic, unread)) {
        const part = intersection(source.box, unread) ?? source.box;
        for (const tile of tilesIn(scene, missing[0].level, part)) read.get(keyOf(tile))?.push(source);
      }
      for (const [key, list] of read) {
        this.lists.keep(key, list, (1 + list.length) * ITEM_BYTES);
        lists.push(list);
      }
    }
    const found = new Map<number, SourcePyramid>();
    for (const list of lists)
      for (const source of list) if (intersection(source.box, wanted)) found.set(source.id, source);
    return [...found.values()];
  }
}
