// The order in which a layer's imagery is drawn.
import { metresPerPixel } from '../geo/scene.js';
import type { Mosaic } from './catalog.js';
import { mergedMosaicsFirst } from './format-2.js';
import type { Source } from './tile-store.js';

/**
 * The stacking order, bottom first: by period, then from coarse to fine. Zero for mosaics of one rank, whose
 * sources stack by their positions, whichever of the mosaics they are in.
 */
export function byRank(a: Mosaic, b: Mosaic): number {
  return (
    Number(a.period > b.period) - Number(a.period < b.period) ||
    metresPerPixel(b.scene, b.baseScale) - metresPerPixel(a.scene, a.baseScale) ||
    mergedMosaicsFirst(a, b)
  );
}

/** Bottom first. Within a rank, the later import is on top. */
export function byStacking(a: Source, b: Source): number {
  return byRank(a.mosaic, b.mosaic) || a.position - b.position || a.id - b.id;
}
