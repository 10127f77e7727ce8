import { basename, dirname } from 'node:path';
import { setCaptureDates } from '../../ingest/regroup.js';
import { removeSources } from '../../ingest/remove-sources.js';
import { counted, formatBytes, formatTable } from '../../operations/wording.js';
import { findDate } from '../../sources/dates/find-date.js';
import type { Layer } from '../../tilestore/catalog.js';
import { checkRemovable } from '../../tilestore/format-2.js';
import { existingImageryLayer } from '../../tilestore/named-layers.js';
import type { Source, SourceFinder } from '../../tilestore/tile-store.js';
import { confirmRemoval } from '../confirm.js';
import { editLayer, readCatalog } from '../existing-layer.js';
import { print } from '../output.js';
import { withStore } from '../store-option.js';
import { tableOf } from './list-sources.js';

/** A name counts before an id. The store keeps no folder, so a path's folders count only by the year that they name. */
async function findSource(finder: SourceFinder, layerName: string, text: string): Promise<Source> {
  const named: Source[] = [];
  // macOS keeps accents apart from their letters.
  for (const name of new Set(
    [text, basename(text)].flatMap((name) => [name, name.normalize('NFC'), name.normalize('NFD')]),
  ))
    named.push(...(await finder.findSourcesBy('name', name)));
  const year = findDate(dirname(text).split(/[\\/]/).findLast(findDate) ?? '')?.date.slice(0, 4);
  const isInName = (date: string): boolean => basename(text).includes(date.slice(0, 4));
  const found = named.filter(
    ({ captureDate: date }) => !year || !date || date.startsWith(year) || isInName(date),
  );
  if (found.length === 0 && /^\d{1,15}$/.test(text))
    found.push(...(await finder.findSourcesBy('id', Number(text))));
  if (found.length === 1) return found[0];
  if (found.length === 0)
    throw new Error(
      `Layer ${layerName} has no file "${text}". Nothing was changed. "terrawms sources ${layerName}" lists its files.`,
    );
  throw new Error(
    `Layer ${layerName} has ${found.length} files named "${basename(text)}". Nothing was changed. Give one of these ids in place of the name. The last lies on top.\n${formatTable(tableOf(found))}`,
  );
}

/** An error if any name does not tell one file. */
async function findSources(finder: SourceFinder, layer: Layer, names: readonly string[]): Promise<Source[]> {
  const byId = new Map<number, Source>();
  for (const name of names) {
    const source = await findSource(finder, layer.name, name);
    byId.set(source.id, source);
  }
  return [...byId.values()];
}

function describe(sources: readonly Source[]): string {
  const bytes = sources.reduce((sum, source) => sum + (source.bytes ?? 0), 0);
  return `${counted(sources.length, 'file')} (${formatBytes(bytes)})`;
}

export async function removeNamedSources(
  location: string,
  layerName: string,
  names: readonly string[],
  isConfirmed: boolean,
): Promise<void> {
  const layer = existingImageryLayer(await readCatalog(location), layerName);
  const named = await withStore(location, 'read', (store) =>
    findSources(store.finderOf(layer), layer, names),
  );
  for (const source of named)
    checkRemovable(source, `Nothing was removed. ${source.name} cannot be taken out`);
  // No lock is held while a person thinks.
  if (!isConfirmed)
    await confirmRemoval(
      `${named.length === 1 ? [named[0].name, named[0].captureDate].filter(Boolean).join(' of ') : describe(named)} from layer ${layer.name}`,
    );
  await editLayer(location, layer, async (edit) => {
    const sources = await findSources(edit.writer, layer, names);
    if (sources.some(({ id }, index) => id !== named[index]?.id))
      throw new Error(
        `Layer ${layer.name} has changed meanwhile. Nothing was removed. Run the command again.`,
      );
    await removeSources(edit, sources);
  });
  for (const { name, id, captureDate } of named)
    print(`${name} (id ${id}${captureDate ? `, of ${captureDate}` : ''}): removed`);
  print(`Layer ${layer.name}: ${counted(named.length, 'file')} removed.`);
}

export async function setSourceDates(
  location: string,
  layerName: string,
  names: readonly string[],
  captureDate: string | null,
): Promise<void> {
  const layer = existingImageryLayer(await readCatalog(location), layerName);
  const changed = await editLayer(location, layer, async (edit) => {
    const sources = await findSources(edit.writer, layer, names);
    await setCaptureDates(edit, sources, captureDate);
    return sources;
  });
  for (const source of changed)
    print(
      `${source.name}: the date was ${source.captureDate ?? 'none'}, and is now ${captureDate ?? 'none'}.`,
    );
}
