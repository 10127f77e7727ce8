import type { Command } from 'commander';
import { counted } from '../operations/wording.js';
import { confirmRemoval, yesOption } from './confirm.js';
import { parseDate } from './option-values.js';
import { print, printJson, printTable } from './output.js';
import { storeLocation } from './store-option.js';
import { inTerminal } from './terminal.js';

const FORMS = `Write one of:
  terrawms sources LAYER
  terrawms sources remove LAYER FILE...
  terrawms sources set LAYER FILE... --date YYYY-MM-DD`;

async function runList(location: string, name: string, asJson: boolean): Promise<void> {
  const { listSources, sourceTableOf } = await import('../operations/sources/list-sources.js');
  const { layerName, sources, note } = await inTerminal(location, (call) => listSources(name, call));
  if (asJson) printJson(sources);
  else if (sources.length === 0) print(`Layer ${layerName} has no files. Add some with "terrawms import".`);
  else printTable(sourceTableOf(sources));
  if (note && !asJson) print(note);
}

async function runRemove(
  location: string,
  layerName: string,
  names: string[],
  isConfirmed: boolean,
): Promise<void> {
  const { removeNamedSources } = await import('../operations/sources/change-sources.js');
  const confirm = isConfirmed ? undefined : confirmRemoval;
  const removed = await inTerminal(location, (call) =>
    removeNamedSources({ layerName, names, confirm }, call),
  );
  for (const { name, id, captureDate } of removed.sources)
    print(`${name} (id ${id}${captureDate ? `, of ${captureDate}` : ''}): removed`);
  print(`Layer ${removed.layerName}: ${counted(removed.sources.length, 'file')} removed.`);
}

async function runSet(location: string, layerName: string, names: string[], date: string): Promise<void> {
  const { setSourceDates } = await import('../operations/sources/change-sources.js');
  const captureDate = date === 'none' ? null : date;
  const changed = await inTerminal(location, (call) =>
    setSourceDates({ layerName, names, captureDate }, call),
  );
  for (const source of changed.sources)
    print(`${source.name}: the date was ${source.captureDate ?? 'none'}, and is now ${date}.`);
}

export function addSourcesCommand(program: Command): void {
  const sources = program
    .command('sources')
    .description("list a layer's files, remove some, or correct their dates")
    .argument('<layer>')
    .option('--json', 'list them as JSON')
    .showHelpAfterError(FORMS)
    .action((layerName: string, { json }: { json?: boolean }) =>
      runList(storeLocation(sources), layerName, Boolean(json)),
    );

  sources
    .command('remove')
    .description('take files out of a layer, so that the imagery under them shows again')
    .argument('<layer>')
    .argument('<names...>', 'names or ids, as "terrawms sources LAYER" lists them')
    .addOption(yesOption())
    .action((layerName: string, names: string[], { yes }: { yes?: boolean }) =>
      runRemove(storeLocation(sources), layerName, names, Boolean(yes)),
    );

  sources
    .command('set')
    .description('correct the capture date of files')
    .argument('<layer>')
    .argument('<names...>', 'names or ids, as "terrawms sources LAYER" lists them')
    .requiredOption('--date <yyyy-mm-dd>', 'the capture date, a month or a year alone, or "none"', (text) =>
      /^none$/i.test(text) ? 'none' : parseDate(text),
    )
    .action((layerName: string, names: string[], { date }: { date: string }) =>
      runSet(storeLocation(sources), layerName, names, date),
    );
}
