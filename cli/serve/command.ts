import type { Command } from 'commander';
import { addImportOptions, fileOptionsOf, type ImportOptions } from '../import/options.js';
import { tidyUpOnSignals } from '../signals.js';
import { storeLocation } from '../store-option.js';
import { addServeOptions, serverConfigOf } from './options.js';

export function addServeCommand(program: Command): void {
  const command = program
    .command('serve')
    .description('serve the store as WMS, WMTS and tiles, with a viewer')
    .argument('[paths...]', 'files or folders to import first');
  addImportOptions(addServeOptions(command)).action(async (paths: string[], options: ImportOptions) => {
    const config = await serverConfigOf(command, storeLocation(command));
    if (paths.length > 0) {
      tidyUpOnSignals();
      const { runImport } = await import('../import/run-import.js');
      const { failed, usable } = await runImport(config.store, paths, options);
      if (failed > 0) process.exitCode = 1;
      if (failed > 0 && usable === 0) return;
    } else if (
      [
        options.layer,
        options.title,
        options.private,
        options.time,
        options.replace,
        options.update,
        ...Object.values(fileOptionsOf(options)),
      ].some((given) => given !== undefined)
    ) {
      throw new Error(
        'Import options such as --layer and --title need files to import. The service is named with --service-title.',
      );
    }
    const { runServer } = await import('./run-server.js');
    await runServer(config);
  });
}
