import type { Command } from 'commander';
import { tidyUpOnSignals } from '../signals.js';
import { storeLocation } from '../store-option.js';
import { addImportOptions, type ImportFlags } from './options.js';

export function addImportCommand(program: Command): void {
  const command = program
    .command('import')
    .description('add georeferenced files to a layer')
    .argument(
      '<paths...>',
      'files, folders, zip archives, http(s):// or s3:// addresses, or STAC items; at one resolution, later files lie on top',
    );
  addImportOptions(command).action(async (paths: string[], flags: ImportFlags) => {
    tidyUpOnSignals();
    const { runImport } = await import('./run-import.js');
    await runImport(storeLocation(command), paths, flags);
  });
}
