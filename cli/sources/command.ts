import type { Command } from 'commander';
import { yesOption } from '../confirm.js';
import { parseDate } from '../option-values.js';
import { storeLocation } from '../store-option.js';

const FORMS = `Write one of:
  terrawms sources LAYER
  terrawms sources remove LAYER FILE...
  terrawms sources set LAYER FILE... --date YYYY-MM-DD`;

export function addSourcesCommand(program: Command): void {
  const sources = program
    .command('sources')
    .description("list a layer's files, remove some, or correct their dates")
    .argument('<layer>')
    .option('--json', 'list them as JSON')
    .showHelpAfterError(FORMS)
    .action(async (layerName: string, { json }: { json?: boolean }) => {
      const { listSources } = await import('./list-sources.js');
      await listSources(storeLocation(sources), layerName, Boolean(json));
    });

  sources
    .command('remove')
    .description('take files out of a layer, so that the imagery under them shows again')
    .argument('<layer>')
    .argument('<names...>', 'names or ids, as "terrawms sources LAYER" lists them')
    .addOption(yesOption())
    .action(async (layerName: string, names: string[], { yes }: { yes?: boolean }) => {
      const { removeNamedSources } = await import('./edit-sources.js');
      await removeNamedSources(storeLocation(sources), layerName, names, Boolean(yes));
    });

  sources
    .command('set')
    .description('correct the capture date of files')
    .argument('<layer>')
    .argument('<names...>', 'names or ids, as "terrawms sources LAYER" lists them')
    .requiredOption('--date <yyyy-mm-dd>', 'the capture date, a month or a year alone, or "none"', (text) =>
      /^none$/i.test(text) ? 'none' : parseDate(text),
    )
    .action(async (layerName: string, names: string[], { date }: { date: string }) => {
      const { setSourceDates } = await import('./edit-sources.js');
      await setSourceDates(storeLocation(sources), layerName, names, date === 'none' ? null : date);
    });
}
