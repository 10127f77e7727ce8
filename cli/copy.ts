import type { Command } from 'commander';
import { counted, print } from './output.js';
import { storeLocation } from './store-option.js';

const REPORT_EVERY_TILES = 100_000;

export function addCopyCommand(program: Command): void {
  program
    .command('copy')
    .description('copy the whole store into an empty one, to move it or to back it up')
    .requiredOption('--to <path-or-url>', 'a SQLite file, or postgres://user@host/database')
    .action(async ({ to }: { to: string }, command: Command) => {
      const { copyStore } = await import('../tilestore/copy-store.js');
      const rows: Record<string, number> = { layer: 0, source: 0, tile: 0, place: 0 };
      await copyStore(storeLocation(command), to, (table, count) => {
        if (!(table in rows)) return;
        rows[table] += count;
        if (table === 'tile' && rows.tile % REPORT_EVERY_TILES < count && rows.tile > count)
          print(`${counted(rows.tile, 'tile')}...`);
      });
      print(
        `Copied ${Object.entries(rows)
          .map(([table, count]) => counted(count, table))
          .join(', ')}.`,
      );
    });
}
