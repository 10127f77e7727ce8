import type { Command } from 'commander';
import { type Catalog, findLayer } from '../tilestore/catalog.js';
import { readCatalog } from './existing-layer.js';
import { counted, print, printNote } from './output.js';
import { Progress } from './progress.js';
import { storeLocation } from './store-option.js';

/** A restore also brings back what has been closed since the backup. */
function reportWiderAccess(before: Catalog, after: Catalog): void {
  for (const { name, isPrivate } of after.layers.values())
    if (!isPrivate && findLayer(before, name)?.isPrivate)
      print(`Layer ${name} was private there, and is now public.`);
  for (const { name, hash } of after.keys)
    if (!before.keys.some((key) => key.hash === hash))
      print(`The key "${name}" did not work there, and now it does.`);
}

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
      const before = replace ? await readCatalog(to).catch(() => undefined) : undefined;
      const copied = await copyStore(storeLocation(command), to, {
        replace,
        onProgress: (fraction) => progress.update(fraction),
        onNote: (note) => {
          progress.clear();
          printNote(note);
        },
      }).finally(() => progress.clear());
      const counts = Object.entries(copied).map(([noun, count]) => counted(count, noun));
      print(`Copied ${counts.join(', ')}.`);
      if (before?.revision) reportWiderAccess(before, await readCatalog(to));
    });
}
