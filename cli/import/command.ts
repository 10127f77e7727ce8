import type { Command } from 'commander';
import { jsonOption } from '../json-outcome.js';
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
    )
    .addOption(jsonOption());
  addImportOptions(command).action(
    async (paths: string[], { json, ...flags }: ImportFlags & { json?: boolean }) => {
      tidyUpOnSignals();
      const { runImport, runImportAsJson } = await import('./run-import.js');
      const run = json ? runImportAsJson : runImport;
      await run(storeLocation(command), paths, flags);
    },
  );
}
