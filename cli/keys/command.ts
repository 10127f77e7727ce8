import type { Command } from 'commander';
import { addNames } from '../option-values.js';
import { storeLocation } from '../store-option.js';

export function addKeysCommand(program: Command): void {
  const keys = program
    .command('keys')
    .description('list, add and remove the keys that open private layers')
    .option('--json', 'list them as JSON')
    .action(async ({ json }: { json?: boolean }) => {
      const { listKeys } = await import('./manage-keys.js');
      await listKeys(storeLocation(keys), Boolean(json));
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
      const { addKey } = await import('./manage-keys.js');
      await addKey(storeLocation(keys), name, layers);
    });

  keys
    .command('remove')
    .description('revoke a key')
    .argument('<name>')
    .action(async (name: string) => {
      const { removeKey } = await import('./manage-keys.js');
      await removeKey(storeLocation(keys), name);
    });
}
