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
  const layer = imported.length > 0 ? await store.readLayer({ name: layerName }) : undefined;
  if (!layer) return;
  for (const { path, source } of imported) {
    const share = await hiddenShareOf(store, source, layer.mosaics, links.tiles()).catch(() => 0);
    links.trim();
    if (share >= MOSTLY_HIDDEN) observer.onHidden?.(path, share);
  }
  if (layer.timeUnit) return;
  const added = imported.map(({ source }) => source);
  const pair = await findOtherYear(store, layer, added).catch(() => undefined);
  if (pair) observer.onOtherYear?.(...pair);
}
