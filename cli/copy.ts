import type { Command } from 'commander';
import { counted, print } from './output.js';
import { Progress } from './progress.js';
import { storeLocation } from './store-option.js';

export function addCopyCommand(program: Command): void {
  program
    .command('copy')
    .description('copy the whole store, to move it, to back it up or to restore a backup')
    .requiredOption('--to <path-or-url>', 'a SQLite file, or postgres://user@host/database')
    .option(
      '--replace',
      'replace all that the other store holds, in one step; without it, that store must be empty',
    )
    .action(async ({ to, replace }: { to: string; replace?: boolean }, command: Command) => {
      const { copyStore } = await import('../tilestore/copy-store.js');
      const progress = new Progress();
      const { key: keys, ...copied } = await copyStore(storeLocation(command), to, {
        replace,
        onProgress: (fraction) => progress.update(fraction),
      }).finally(() => progress.clear());
      const counts = Object.entries(copied).map(([noun, count]) => counted(count, noun));
      print(`Copied ${counts.join(', ')}.`);
      if (replace && keys > 0)
        print(
          `The copy has ${counted(keys, 'key')}. If you removed any since the backup was made, remove it again.`,
        );
    });
}
