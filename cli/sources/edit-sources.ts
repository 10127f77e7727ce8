import { basename } from 'node:path';
import { checkRemovable, removeSources } from '../../ingest/remove-sources.js';
import type { LayerWriter, Source } from '../../tilestore/tile-store.js';
import { editLayer, existingImageryLayer, readCatalog } from '../existing-layer.js';
import { counted, formatTable, print } from '../output.js';
import { tableOf } from './list-sources.js';

/** A name counts before an id. The folder of a path does not count, since the store does not keep it. */
async function findSource(writer: LayerWriter, layerName: string, text: string): Promise<Source> {
  const found: Source[] = [];
  // macOS keeps accents apart from their letters.
  for (const name of new Set(
    [text, basename(text)].flatMap((name) => [name, name.normalize('NFC'), name.normalize('NFD')]),
  ))
    found.push(...(await writer.findSourcesBy('name', name)));
  if (found.length === 0 && /^\d{1,15}$/.test(text))
    found.push(...(await writer.findSourcesBy('id', Number(text))));
  if (found.length === 1) return found[0];
  if (found.length === 0)
    throw new Error(
      `Layer ${layerName} has no file "${text}". Nothing was changed. "terrawms sources ${layerName}" lists its files.`,
    );
  throw new Error(
    `Layer ${layerName} has ${found.length} files named "${text}". Nothing was changed. Give one of these ids in place of the name. The last lies on top.\n${formatTable(tableOf(found))}`,
  );
}

/** One transaction on the named files, or an error if any name does not tell one. */
async function editSources(
  location: string,
  layerName: string,
  names: readonly string[],
  work: (writer: LayerWriter, sources: readonly Source[]) => Promise<void>,
): Promise<Source[]> {
  const layer = existingImageryLayer(await readCatalog(location), layerName);
  return editLayer(location, layer, async (writer) => {
    const byId = new Map<number, Source>();
    for (const name of names) {
      const source = await findSource(writer, layer.name, name);
      byId.set(source.id, source);
    }
    await work(writer, [...byId.values()]);
    return [...byId.values()];
  });
}

export async function removeNamedSources(
  location: string,
  layerName: string,
  names: readonly string[],
): Promise<void> {
  const removed = await editSources(location, layerName, names, (writer, sources) => {
    for (const source of sources)
      checkRemovable(source, `Nothing was removed. ${source.name} cannot be taken out`);
    return removeSources(writer, sources);
  });
  for (const { name, id } of removed) print(`${name} (id ${id}): removed`);
  print(`Layer ${removed[0].mosaic.layerName}: ${counted(removed.length, 'file')} removed.`);
}

export async function setSourceDates(
  location: string,
  layerName: string,
  names: readonly string[],
  captureDate: string | null,
): Promise<void> {
  const changed = await editSources(location, layerName, names, async (writer, sources) => {
    for (const source of sources) await writer.updateSource(source, { captureDate });
  });
  for (const source of changed)
    print(
      `${source.name}: the date was ${source.captureDate ?? 'none'}, and is now ${captureDate ?? 'none'}.`,
    );
}
