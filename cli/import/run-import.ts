import { ImportAccount } from '../../operations/import/import-account.js';
import { importFiles } from '../../operations/import/import-files.js';
import type { FileReport, ImportOptions } from '../../operations/import/import-types.js';
import type { ImportEvent } from '../../operations/import/run-jobs.js';
import { counted, formatBytes, formatMetres } from '../../operations/wording.js';
import { isRemote } from '../../sources/remote/address.js';
import { printOutcomeAsJson } from '../json-outcome.js';
import { print, printError } from '../output.js';
import { inTerminal } from '../terminal.js';
import { expandWildcards } from '../wildcards.js';
import type { ImportFlags } from './options.js';

function lastLineOf({ status, source }: FileReport): string {
  if (!source)
    return 'skipped, every pixel is transparent (see --nodata and --bands), so the layer is as it was';
  if (status === 'skipped') return 'skipped, already in the layer';
  if (status === 'resumed') return 'taken from an earlier run that did not finish';
  const where = source.link ? 'linked' : `stored in ${formatBytes(source.bytes ?? 0)}`;
  return `${formatMetres(source.metresPerPixel)} pixels in ${source.srs}, ${where}`;
}

function summaryOf(files: readonly FileReport[]): string {
  const countOf = (...statuses: FileReport['status'][]): number =>
    files.filter(({ status }) => statuses.includes(status)).length;
  const skipped = countOf('skipped', 'empty');
  const failed = countOf('failed');
  const parts = [`${counted(countOf('imported', 'resumed'), 'file')} imported`];
  if (skipped > 0) parts.push(`${skipped} skipped`);
  if (failed > 0) parts.push(`${failed} failed`);
  return parts.join(', ');
}

export function printImportEvent(event: ImportEvent): void {
  if (event.type === 'layer') {
    print(`Layer ${event.name}: ${summaryOf(event.files)}.`);
    return;
  }
  const { path, notes, error } = event.file;
  if (error) printError(`${path}: ${error.message}`);
  else for (const line of [...notes, lastLineOf(event.file)]) print(`${path}: ${line}`);
}

function optionsOf(given: readonly string[], flags: ImportFlags): ImportOptions {
  const paths = given.flatMap((path) => (isRemote(path) ? path : expandWildcards([path])));
  return { ...flags, paths };
}

/** Prints a line for each file. One that fails sets the exit code. */
export async function runImport(
  location: string,
  paths: readonly string[],
  flags: ImportFlags,
): Promise<readonly FileReport[]> {
  const account = new ImportAccount();
  const onEvent = (event: ImportEvent): void => {
    account.record(event);
    printImportEvent(event);
  };
  await inTerminal<void, ImportEvent>(location, (call) => importFiles(optionsOf(paths, flags), call), {
    onEvent,
  });
  const { files } = account.report;
  if (files.some(({ error }) => error)) process.exitCode = 1;
  return files;
}

export async function runImportAsJson(
  location: string,
  paths: readonly string[],
  flags: ImportFlags,
): Promise<void> {
  const account = new ImportAccount();
  const display = {
    onEvent: (event: ImportEvent) => account.record(event),
    onNote: (text: string) => account.record({ type: 'note', text }),
  };
  const work = async (): Promise<void> => {
    await inTerminal<void, ImportEvent>(
      location,
      (call) => importFiles(optionsOf(paths, flags), call),
      display,
    );
    account.refuseFailures();
  };
  await printOutcomeAsJson(work, () => account.report);
}
