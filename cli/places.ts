import { type Command, InvalidArgumentError } from 'commander';
import type { Place } from '../gazetteer/place-store.js';
import type { PlaceImportEvent, PlaceImportOptions } from '../operations/places/import-places.js';
import { counted } from '../operations/wording.js';
import { wholeNumber } from '../runtime/option-rules.js';
import { numberBy } from './option-values.js';
import { print, printError, printTable } from './output.js';
import { storeLocation } from './store-option.js';
import { inTerminal } from './terminal.js';
import { expandWildcards } from './wildcards.js';

function parseEncoding(text: string): string {
  try {
    return new TextDecoder(text).encoding;
  } catch {
    throw new InvalidArgumentError('Give a name such as utf-8, windows-1250, macintosh or shift_jis.');
  }
}

function showImportEvent(event: PlaceImportEvent): void {
  if (event.type === 'left out') {
    printError(event.text);
    process.exitCode = 1;
    return;
  }
  const { path, read, added, badRows, notes } = event.file;
  for (const note of notes) print(`${path}: ${note}`);
  const counts = [`${counted(added, 'place')} added`];
  if (read > added) counts.push(`${(read - added).toLocaleString('en-US')} already in the store`);
  if (badRows > 0) counts.push(`${counted(badRows, 'bad row')} left out`);
  print(`${path}: ${counts.join(', ')}.`);
}

function rowOf({ name, state, country, type, population, lonLat }: Place): string[] {
  const position = lonLat.map((degrees) => degrees.toFixed(5)).join(',');
  return [name, state, country, type, population?.toLocaleString('en-US') ?? '', position];
}

export function addPlacesCommand(program: Command): void {
  const places = program.command('places').description('import and search place names');

  places
    .command('import')
    .description('add places from GNIS, GeoNames, GeoJSON or CSV files')
    .argument('<files...>')
    .option('--encoding <name>', 'the code page of files that are not in Unicode', parseEncoding)
    .option('--replace', 'remove all other places')
    .action(async (given: string[], flags: Omit<PlaceImportOptions, 'paths'>) => {
      const { importPlaceFiles } = await import('../operations/places/import-places.js');
      const options = { ...flags, paths: expandWildcards(given) };
      await inTerminal<void, PlaceImportEvent>(
        storeLocation(places),
        (call) => importPlaceFiles(options, call),
        { onEvent: showImportEvent },
      );
    });

  places
    .command('search')
    .description('list the places that match, the likeliest first')
    .argument('<text...>', '"name, state, country", with any part left out')
    .option('--limit <n>', 'how many to list', numberBy(wholeNumber(1, 1000)), 10)
    .action(async (words: string[], { limit }: { limit: number }) => {
      const { searchPlaces } = await import('../operations/places/find-places.js');
      const found = await inTerminal(storeLocation(places), (call) =>
        searchPlaces(words.join(' '), limit, call),
      );
      printTable([['NAME', 'STATE', 'COUNTRY', 'TYPE', 'POPULATION', 'LON,LAT'], ...found.map(rowOf)]);
    });
}
