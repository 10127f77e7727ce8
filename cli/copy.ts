import type { Command } from 'commander';
import type { CopyRequest } from '../operations/copy.js';
import { counted } from '../operations/wording.js';
import { print } from './output.js';
import { storeLocation } from './store-option.js';
import { inTerminal } from './terminal.js';

export function addCopyCommand(program: Command): void {
  program
    .command('copy')
    .description('copy the whole store, to move it, to back it up or to restore a backup')
    .requiredOption('--to <path-or-url>', 'a SQLite file, or postgres://user@host/database')
    .option(
      '--replace',
      'replace all that the other store holds, in one step; without it, that store must be empty',
    )
    .action(async (options: CopyRequest, command: Command) => {
      const { copy } = await import('../operations/copy.js');
      const { counts, notes } = await inTerminal(storeLocation(command), (call) => copy(options, call));
      const copied = Object.entries(counts).map(([noun, count]) => counted(count, noun));
      print(`Copied ${copied.join(', ')}.`);
      for (const note of notes) print(note);
    });
}
