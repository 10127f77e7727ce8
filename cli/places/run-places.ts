import type { PlaceWriter } from '../../gazetteer/place-store.js';
import { importPlaces } from '../../gazetteer/read/import-places.js';
import type { Remarks } from '../../gazetteer/read/remarks.js';
import { placesOf } from '../../gazetteer/sql/sql-place-store.js';
import { counted } from '../../operations/wording.js';
import { StoreUnavailableError } from '../../tilestore/errors.js';
import { print, printError, printTable } from '../output.js';
import { Progress } from '../progress.js';
import { withStore } from '../store-option.js';
import { findPlaces } from './find-places.js';

export interface PlaceImportOptions {
  readonly encoding?: string;
  readonly replace?: boolean;
}

interface FileReport {
  /** To print once the places are committed. */
  readonly summary: string;
  readonly badRows: number;
}

async function importFile(
  writer: PlaceWriter,
  path: string,
  { encoding }: PlaceImportOptions,
): Promise<FileReport> {
  const progress = new Progress();
  const notes = new Set<string>();
  let badRows = 0;
  const remarks: Remarks = {
    note: (sentence) => notes.add(sentence),
    badRow(where, { message }): void {
      badRows++;
      progress.clear();
      printError(`${path}, ${where}: ${message}${message.endsWith('?') ? '' : '.'}`);
    },
  };
  try {
    const options = { encoding, onProgress: (fraction: number) => progress.update(fraction) };
    const { read, added } = await importPlaces(writer, path, options, remarks);
    const counts = [
      `${counted(added, 'place')} added`,
      read > added && `${(read - added).toLocaleString('en-US')} already in the store`,
      badRows > 0 && `${counted(badRows, 'bad row')} left out`,
    ];
    const lines = [...notes, `${counts.filter(Boolean).join(', ')}.`];
    return { summary: lines.map((line) => `${path}: ${line}`).join('\n'), badRows };
  } catch (error) {
    throw error instanceof StoreUnavailableError ? error : new Error(`${path}: ${(error as Error).message}`);
  } finally {
    progress.clear();
  }
}

/** Each file is one transaction or, to replace the gazetteer, all are. True if nothing was left out. */
export function runPlaceImport(
  location: string,
  paths: readonly string[],
  options: PlaceImportOptions,
): Promise<boolean> {
  return withStore(location, 'write', async (store) => {
    let isWhole = true;
    for (const group of options.replace ? [paths] : paths.map((path) => [path])) {
      try {
        const reports = await placesOf(store).write(async (writer) => {
          if (options.replace) await writer.clear();
          const done: FileReport[] = [];
          for (const path of group) done.push(await importFile(writer, path, options));
          return done;
        });
        for (const { summary } of reports) print(summary);
        isWhole &&= reports.every(({ badRows }) => badRows === 0);
      } catch (error) {
        if (error instanceof StoreUnavailableError) throw error;
        const outcome = options.replace
          ? 'The gazetteer was left as it was.'
          : 'No place from it was imported.';
        printError(`${(error as Error).message} ${outcome}`);
        isWhole = false;
      }
    }
    return isWhole;
  });
}

export async function runPlaceSearch(location: string, text: string, limit: number): Promise<void> {
  const places = await withStore(location, 'read', (store) => findPlaces(store, text, limit));
  printTable([
    ['NAME', 'STATE', 'COUNTRY', 'TYPE', 'POPULATION', 'LON,LAT'],
    ...places.map(({ name, state, country, type, population, lonLat }) => [
      ...[name, state, country, type],
      population?.toLocaleString('en-US') ?? '',
      lonLat.map((degrees) => degrees.toFixed(5)).join(','),
    ]),
  ]);
}
