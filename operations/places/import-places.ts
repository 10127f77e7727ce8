import type { PlaceWriter } from '../../gazetteer/place-store.js';
import { importPlaces } from '../../gazetteer/read/import-places.js';
import type { Remarks } from '../../gazetteer/read/remarks.js';
import { placesOf } from '../../gazetteer/sql/sql-place-store.js';
import { messageOf, TerrawmsError } from '../../runtime/errors.js';
import { StoreUnavailableError } from '../../tilestore/errors.js';
import type { TileStore } from '../../tilestore/tile-store.js';
import { type Call, progressOf, withStore } from '../call.js';

export interface PlaceImportOptions {
  readonly paths: readonly string[];
  readonly encoding?: string;
  readonly replace?: boolean;
}

export interface PlaceFileReport {
  readonly path: string;
  /** Rows that gave a place, whether or not it was in the store. */
  readonly read: number;
  readonly added: number;
  readonly badRows: number;
  readonly notes: readonly string[];
}

export type PlaceImportEvent =
  /** A row or a whole file was left out. */
  | { readonly type: 'left out'; readonly text: string }
  /** Its places are committed. */
  | { readonly type: 'file'; readonly file: PlaceFileReport };

async function importFile(
  writer: PlaceWriter,
  path: string,
  encoding: string | undefined,
  call: Call<PlaceImportEvent>,
): Promise<PlaceFileReport> {
  const notes = new Set<string>();
  let badRows = 0;
  const remarks: Remarks = {
    note: (sentence) => notes.add(sentence),
    badRow(where, { message }): void {
      badRows++;
      call.report({
        type: 'left out',
        text: `${path}, ${where}: ${message}${message.endsWith('?') ? '' : '.'}`,
      });
    },
  };
  const onProgress = progressOf(call);
  onProgress(0);
  try {
    const { read, added } = await importPlaces(writer, path, { encoding, onProgress }, remarks);
    return { path, read, added, badRows, notes: [...notes] };
  } catch (cause) {
    if (cause instanceof StoreUnavailableError) throw cause;
    throw new TerrawmsError('unreadable-file', `${path}: ${messageOf(cause)}`, { cause });
  }
}

async function importTogether(
  store: TileStore,
  { paths, encoding, replace }: PlaceImportOptions,
  call: Call<PlaceImportEvent>,
): Promise<void> {
  const files: PlaceFileReport[] = [];
  try {
    await placesOf(store).write(async (writer) => {
      if (replace) await writer.clear();
      for (const path of paths) files.push(await importFile(writer, path, encoding, call));
    });
  } catch (error) {
    if (error instanceof StoreUnavailableError) throw error;
    const outcome = replace ? 'The gazetteer was left as it was.' : 'No place from it was imported.';
    call.report({ type: 'left out', text: `${messageOf(error)} ${outcome}` });
    return;
  }
  for (const file of files) call.report({ type: 'file', file });
}

/** Each file is one transaction or, to replace the gazetteer, all are. */
export function importPlaceFiles(options: PlaceImportOptions, call: Call<PlaceImportEvent>): Promise<void> {
  const groups = options.replace ? [options.paths] : options.paths.map((path) => [path]);
  return withStore(call, 'write', async (store) => {
    for (const paths of groups) await importTogether(store, { ...options, paths }, call);
  });
}
