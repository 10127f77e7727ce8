#!/usr/bin/env node
import { Command, type Option } from 'commander';
import { messageOf } from '../runtime/errors.js';
import { VERSION } from '../server/version.js';
import { addCheckCommand } from './check.js';
import { addCopyCommand } from './copy.js';
import { addDemoCommand } from './demo.js';
import { tidyEnvironment } from './environment.js';
import { addExportCommand } from './export.js';
import { addImportCommand } from './import/command.js';
import { addKeysCommand } from './keys.js';
import { addLayersCommand } from './layers/command.js';
import { addMapCommand } from './map.js';
import { printable, printError } from './output.js';
import { addPlacesCommand } from './places.js';
import { addServeCommand } from './serve/command.js';
import { obeySignalsAsProcessOne } from './signals.js';
import { addSourcesCommand } from './sources.js';
import { storeOption } from './store-option.js';

/** The --json of `layers`, `sources` and `keys` is for their lists, and does nothing for their subcommands. */
function optionsOfEveryCommand(command: Command): Option[] {
  return command.parent ? [...program.options] : [];
}

// Commands load what they need when they run, so that each starts quickly and `serve` stays small.
const program: Command = new Command('terrawms')
  .description('A map server for aerial photos and topographic maps.')
  .version(VERSION)
  .addOption(storeOption())
  .configureOutput({ outputError: (text, write) => write(printable(text)) })
  .configureHelp({ showGlobalOptions: true, visibleGlobalOptions: optionsOfEveryCommand });

for (const addCommand of [
  addServeCommand,
  addImportCommand,
  addLayersCommand,
  addSourcesCommand,
  addKeysCommand,
  addPlacesCommand,
  addMapCommand,
  addExportCommand,
  addCopyCommand,
  addCheckCommand,
  addDemoCommand,
]) {
  addCommand(program);
}

// A reader that has had enough, such as `head`, must not end an import.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

tidyEnvironment();
obeySignalsAsProcessOne();

try {
  await program.parseAsync();
} catch (error) {
  printError(messageOf(error));
  process.exitCode = 1;
}
