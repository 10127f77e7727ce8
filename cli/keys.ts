import type { Command } from 'commander';
import type { KeyListing } from '../operations/keys.js';
import { addNames } from './option-values.js';
import { print, printJson, printNote, printTable } from './output.js';
import { storeLocation } from './store-option.js';
import { inTerminal } from './terminal.js';

function describeLayers(names: readonly string[] | null): string {
  if (!names) return 'every private layer';
  return names.join(', ') || 'nothing, since its layers were removed';
}

function printKeys(listings: readonly KeyListing[]): void {
  if (listings.length === 0) {
    print(
      'The store has no keys, or does not exist. Check --store, or make one with "terrawms keys add NAME".',
    );
    return;
  }
  const rows = listings.map(({ name, createdAt, layers }) => [
    name,
    createdAt.slice(0, 10),
    describeLayers(layers),
  ]);
  printTable([['KEY', 'MADE', 'OPENS'], ...rows]);
}

export function addKeysCommand(program: Command): void {
  const keys = program
    .command('keys')
    .description('list, add and remove the keys that open private layers')
    .option('--json', 'list them as JSON')
    .action(async ({ json }: { json?: boolean }) => {
      const { listKeys } = await import('../operations/keys.js');
      const listings = await inTerminal(storeLocation(keys), listKeys);
      if (json) printJson(listings);
      else printKeys(listings);
    });

  keys
    .command('add')
    .description('make a key and print it; it cannot be shown again')
    .argument('<name>', 'who the key is for')
    .option(
      '--layers <names>',
      'the layers that it opens (default: every private layer, now and later)',
      addNames,
    )
    .action(async (name: string, { layers }: { layers?: string[] }) => {
      const { addKey } = await import('../operations/keys.js');
      const key = await inTerminal(storeLocation(keys), (call) => addKey({ name, layers }, call));
      print(key.secret);
      printNote(
        `The key "${name}" opens ${describeLayers(key.layers)}. Keep it now: it cannot be shown again.`,
      );
      for (const note of key.notes) printNote(note);
    });

  keys
    .command('remove')
    .description('revoke a key')
    .argument('<name>')
    .action(async (name: string) => {
      const { removeKey } = await import('../operations/keys.js');
      const removed = await inTerminal(storeLocation(keys), (call) => removeKey(name, call));
      print(`Key "${removed}" removed. Servers refuse it within a second.`);
    });
}
