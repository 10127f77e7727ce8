import type { Command } from 'commander';
import { IMPORT_RULES } from '../../operations/import/import-rules.js';
import { addImportOptions, type ImportFlags } from '../import/options.js';
import { tidyUpOnSignals } from '../signals.js';
import { storeLocation } from '../store-option.js';
import { addServeOptions, serverConfigOf } from './options.js';

export function addServeCommand(program: Command): void {
  const command = program
    .command('serve')
    .description('serve the store as WMS, WMTS and tiles, with a viewer')
    .argument('[paths...]', 'files or folders to import first');
  addImportOptions(addServeOptions(command)).action(async (paths: string[], flags: ImportFlags) => {
    const config = await serverConfigOf(command, storeLocation(command));
    if (paths.length > 0) {
      tidyUpOnSignals();
      const { runImport } = await import('../import/run-import.js');
      const files = await runImport(config.store, paths, flags);
      if (files.every(({ error }) => error)) return;
    } else if (Object.keys(flags).some((name) => name in IMPORT_RULES)) {
      throw new Error(
        'Import options such as --layer and --title need files to import. The service is named with --service-title.',
      );
    }
    const { runServer } = await import('./run-server.js');
    await runServer(config);
  });
}
