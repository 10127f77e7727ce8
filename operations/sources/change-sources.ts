// Removes files from a layer, or corrects their dates.
import { setCaptureDates } from '../../ingest/regroup.js';
import { removeSources } from '../../ingest/remove-sources.js';
import { TerrawmsError } from '../../runtime/errors.js';
import { checkRemovable } from '../../tilestore/format-2.js';
import { existingImageryLayer } from '../../tilestore/named-layers.js';
import type { Source } from '../../tilestore/tile-store.js';
import { type Call, readCatalog, withStore } from '../call.js';
import { type Confirm, editLayer } from '../layers/edit-layer.js';
import { counted, formatBytes } from '../wording.js';
import { findSources } from './find-sources.js';
import { listingOf } from './list-sources.js';
import type { SourceListing } from './source-listing.js';

interface NamedSources {
  readonly layerName: string;
  /** Names, paths or ids. */
  readonly names: readonly string[];
}

export interface ChangedSources {
  readonly layerName: string;
  /** As they were before. */
  readonly sources: readonly SourceListing[];
}

function describe(sources: readonly Source[]): string {
  const [{ name, captureDate }] = sources;
  if (sources.length === 1) return captureDate ? `${name} of ${captureDate}` : name;
  const bytes = sources.reduce((sum, source) => sum + (source.bytes ?? 0), 0);
  return `${counted(sources.length, 'file')} (${formatBytes(bytes)})`;
}

export async function removeNamedSources(
  { layerName, names, confirm }: NamedSources & { readonly confirm?: Confirm },
  call: Call,
): Promise<ChangedSources> {
  const layer = existingImageryLayer(await readCatalog(call), layerName);
  const named = await withStore(call, 'read', (store) =>
    findSources(store.finderOf(layer), layer.name, names),
  );
  for (const source of named)
    checkRemovable(source, `Nothing was removed. ${source.name} cannot be taken out`);
  await confirm?.(`${describe(named)} from layer ${layer.name}`);
  await editLayer(call, layer, async (edit) => {
    const sources = await findSources(edit.writer, layer.name, names);
    if (sources.some(({ id }, index) => id !== named[index]?.id))
      throw new TerrawmsError(
        'conflict',
        `Layer ${layer.name} has changed meanwhile. Nothing was removed. Run the command again.`,
      );
    await removeSources(edit, sources);
  });
  return { layerName: layer.name, sources: named.map(listingOf) };
}

export async function setSourceDates(
  { layerName, names, captureDate }: NamedSources & { readonly captureDate: string | null },
  call: Call,
): Promise<ChangedSources> {
  const layer = existingImageryLayer(await readCatalog(call), layerName);
  return editLayer(call, layer, async (edit) => {
    const sources = await findSources(edit.writer, layer.name, names);
    await setCaptureDates(edit, sources, captureDate);
    return { layerName: layer.name, sources: sources.map(listingOf) };
  });
}
