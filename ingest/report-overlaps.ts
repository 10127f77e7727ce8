import type { TileStore } from '../tilestore/tile-store.js';
import { hiddenShareOf } from './hidden-share.js';
import type { FileOutcome, ImportObserver } from './import-job.js';
import { findOtherYear } from './other-years.js';
import type { FetchedLinks } from './overviews/fetched-links.js';

const MOSTLY_HIDDEN = 0.5;

/** Tells of new files that hide others, or are hidden. If another command has changed the layer since, there is just nothing to say. */
export async function reportOverlaps(
  store: TileStore,
  links: FetchedLinks,
  layerName: string,
  outcomes: readonly FileOutcome[],
  observer: ImportObserver,
): Promise<void> {
  const imported = outcomes.filter((outcome) => outcome.status === 'imported');
  const added = imported.map(({ source }) => source);
  const periods = added.map(({ mosaic }) => mosaic.period);
  const mosaics = await store.readMosaics({ name: layerName }, periods);
  for (const { input, source } of imported) {
    const share = await hiddenShareOf(store, source, mosaics, links.tiles()).catch(() => 0);
    links.trim();
    if (share >= MOSTLY_HIDDEN) observer.onHidden?.(input, share);
  }
  const layer = await store.readLayerFacts({ name: layerName });
  if (!layer || layer.timeUnit) return;
  const pair = await findOtherYear(store, mosaics, added).catch(() => undefined);
  if (pair) observer.onOtherYear?.(...pair);
}
