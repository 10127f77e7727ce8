// Finds the files of a layer by the names, paths or ids that a user gives.
import { basename, dirname } from 'node:path';
import { TerrawmsError } from '../../runtime/errors.js';
import { invalidOption } from '../../runtime/option-rules.js';
import { findDate } from '../../sources/dates/find-date.js';
import type { Source, SourceFinder } from '../../tilestore/tile-store.js';
import { formatTable } from '../wording.js';
import { listingOf, sourceTableOf } from './list-sources.js';

/** The store keeps no folder, so a path's folders count only by the year that they name. */
async function findByName(finder: SourceFinder, path: string): Promise<Source[]> {
  // macOS keeps accents apart from their letters.
  const spellings = [path, basename(path)].flatMap((name) => [
    name,
    name.normalize('NFC'),
    name.normalize('NFD'),
  ]);
  const named: Source[] = [];
  for (const name of new Set(spellings)) named.push(...(await finder.findSourcesBy('name', name)));

  const datedFolder = dirname(path).split(/[\\/]/).findLast(findDate);
  const year = findDate(datedFolder ?? '')?.date.slice(0, 4);
  if (!year) return named;
  const isInName = (date: string): boolean => basename(path).includes(date.slice(0, 4));
  return named.filter(({ captureDate: date }) => !date || date.startsWith(year) || isInName(date));
}

/** A name counts before an id. */
async function findSource(finder: SourceFinder, layerName: string, text: string): Promise<Source> {
  const found = await findByName(finder, text);
  if (found.length === 0 && /^\d{1,15}$/.test(text))
    found.push(...(await finder.findSourcesBy('id', Number(text))));
  if (found.length === 1) return found[0];
  if (found.length === 0) {
    throw new TerrawmsError(
      'not-found',
      `Layer ${layerName} has no file "${text}". Nothing was changed. "terrawms sources ${layerName}" lists its files.`,
    );
  }
  const table = formatTable(sourceTableOf(found.map(listingOf)));
  throw invalidOption(
    `Layer ${layerName} has ${found.length} files named "${basename(text)}". Nothing was changed. Give one of these ids in place of the name. The last lies on top.\n${table}`,
  );
}

/** An error if any name does not tell one file. */
export async function findSources(
  finder: SourceFinder,
  layerName: string,
  names: readonly string[],
): Promise<Source[]> {
  const byId = new Map<number, Source>();
  for (const name of names) {
    const source = await findSource(finder, layerName, name);
    byId.set(source.id, source);
  }
  return [...byId.values()];
}
