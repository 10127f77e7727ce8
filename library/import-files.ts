import type { Call } from '../operations/call.js';
import { ImportAccount } from '../operations/import/import-account.js';
import { IMPORT_RULES } from '../operations/import/import-rules.js';
import type { ImportOptions, ImportReport } from '../operations/import/import-types.js';
import type { ImportEvent } from '../operations/import/run-jobs.js';
import { asTerrawmsError, type TerrawmsError } from '../runtime/errors.js';
import { checkOptions } from '../runtime/option-rules.js';
import type { CallOptions } from './call-options.js';
import { CALL_RULES, runCall } from './run-call.js';

export interface ImportFilesOptions extends CallOptions, ImportOptions {}

/** What `importFiles` throws once it has begun. */
export interface ImportError extends TerrawmsError {
  /** What became of each file so far. */
  readonly report: ImportReport;
}

const RULES = { ...CALL_RULES, ...IMPORT_RULES };

async function importAll(options: ImportOptions, call: Call): Promise<ImportReport> {
  const operation = await import('../operations/import/import-files.js');
  const account = new ImportAccount();
  const report: Call<ImportEvent>['report'] = (event) => {
    if (event.type === 'progress') call.report(event);
    else account.record(event);
  };
  try {
    await operation.importFiles(options, { ...call, report });
    account.refuseFailures();
    return account.report;
  } catch (error) {
    call.signal?.throwIfAborted();
    throw Object.assign(asTerrawmsError(error), { report: account.report }) satisfies ImportError;
  }
}

/** Adds georeferenced files to a layer, as `terrawms import` does. If a file is bad, the others go in, and then it throws. */
export async function importFiles(options: ImportFilesOptions): Promise<ImportReport> {
  const checked = checkOptions<ImportFilesOptions>(options, RULES, ['store', 'paths']);
  return runCall(checked, (call) => importAll(checked, call));
}
