import { TerrawmsError } from '../../runtime/errors.js';
import type { Notice } from '../call.js';
import { counted } from '../wording.js';
import type { FileReport, ImportReport } from './import-types.js';
import type { ImportEvent } from './run-jobs.js';

/** Gathers an import's events into its report. So the report is there too if the import ends early. */
export class ImportAccount {
  private readonly files: FileReport[] = [];
  private readonly notes: string[] = [];
  readonly report: ImportReport = { files: this.files, notes: this.notes };

  record(event: ImportEvent | Notice): void {
    if (event.type === 'file') this.files.push(event.file);
    if (event.type === 'note') this.notes.push(event.text);
  }

  /** For a program, which would not notice a failure that stood only in the report. */
  refuseFailures(): void {
    const failures = this.files.flatMap(({ path, error }) => (error ? { path, ...error } : []));
    if (failures.length === 0) return;
    const [{ path, kind, message }] = failures;
    const share = `${failures.length} of ${counted(this.files.length, 'file')}`;
    throw new TerrawmsError(kind, `${share} could not be imported. ${path}: ${message}`);
  }
}
