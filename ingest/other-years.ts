import { grow } from '../geo/box.js';
import type { Mosaic } from '../tilestore/catalog.js';
import { lonLatBoxOfSource } from '../tilestore/format-2.js';
import type { Source, TileStore } from '../tilestore/tile-store.js';

/** One such file is enough for the advice, so a large import is only sampled. */
const MOST_LOOKS = 200;
/** Neighbouring flights overlap by about this share of a file's side. */
const MARGIN = 0.1;

/** A new file, and a file of another year on the same ground. */
export async function findOtherYear(
  store: TileStore,
  mosaics: readonly Mosaic[],
  added: readonly Source[],
): Promise<[added: Source, other: Source] | undefined> {
  const yearOf = ({ captureDate }: Source): string | undefined => captureDate?.slice(0, 4);
  const dated = added.filter(yearOf);
  const stride = Math.ceil(dated.length / MOST_LOOKS);
  for (const source of dated.filter((_, index) => index % stride === 0).reverse()) {
    const box = lonLatBoxOfSource(source);
    const middle = grow(box, -MARGIN * (box.maxX - box.minX), -MARGIN * (box.maxY - box.minY));
    const other = (await store.findSourcesIn({ mosaics }, middle)).find(
      (found) => yearOf(found) && yearOf(found) !== yearOf(source),
    );
    if (other) return [source, other];
  }
  return undefined;
}
