import { type Command, InvalidArgumentError } from 'commander';
import { wholeNumber } from '../../runtime/option-rules.js';
import { numberBy } from '../option-values.js';
import { storeLocation } from '../store-option.js';
import { expandWildcards } from '../wildcards.js';
import type { PlaceImportOptions } from './run-places.js';

function parseEncoding(text: string): string {
  try {
    return new TextDecoder(text).encoding;
  } catch {
    throw new InvalidArgumentError('Give a name such as utf-8, windows-1250, macintosh or shift_jis.');
  }
}

export function addPlacesCommand(program: Command): void {
  const places = program.command('places').description('import and search place names');

  places
    .command('import')
    .description('add places from GNIS, GeoNames, GeoJSON or CSV files')
    .argument('<files...>')
    .option('--encoding <name>', 'the code page of files that are not in Unicode', parseEncoding)
    .option('--replace', 'remove all other places')
    .action(async (paths: string[], options: PlaceImportOptions) => {
      const { runPlaceImport } = await import('./run-places.js');
      if (!(await runPlaceImport(storeLocation(places), expandWildcards(paths), options)))
        process.exitCode = 1;
    });

  places
    .command('search')
    .description('list the places that match, the likeliest first')
    .argument('<text...>', '"name, state, country", with any part left out')
    .option('--limit <n>', 'how many to list', numberBy(wholeNumber(1, 1000)), 10)
    .action(async (words: string[], { limit }: { limit: number }) => {
      const { runPlaceSearch } = await import('./run-places.js');
      await runPlaceSearch(storeLocation(places), words.join(' '), limit);
    });
}
