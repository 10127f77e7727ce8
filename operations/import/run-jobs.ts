// Imports layer after layer, and reports what becomes of each file.
import type { FileOutcome, ImportObserver, LayerImport } from '../../ingest/import-job.js';
import { importLayer } from '../../ingest/import-layer.js';
import type { Input } from '../../sources/inputs/input.js';
import type { ReadContext } from '../../sources/read-context.js';
import type { Source, TileStore } from '../../tilestore/tile-store.js';
import type { Call } from '../call.js';
import { notesOnTime, readLayerTime } from '../layers/time-notes.js';
import { listingOf } from '../sources/list-sources.js';
import { ImportProgress } from './import-progress.js';
import type { FileReport } from './import-types.js';

export type ImportEvent =
  | { readonly type: 'file'; readonly file: FileReport }
  /** After the layer's last file. */
  | { readonly type: 'layer'; readonly name: string; readonly files: readonly FileReport[] };

function reportOf(outcome: FileOutcome, layer: string): FileReport {
  const error = outcome.status === 'failed' ? outcome.error : undefined;
  return {
    path: outcome.input.label,
    layer,
    status: outcome.status === 'already in' ? 'skipped' : outcome.status,
    source: 'source' in outcome ? listingOf(outcome.source) : null,
    notes: 'notes' in outcome ? outcome.notes : [],
    error: error ? { kind: error.kind, message: error.message } : null,
  };
}

function noteOnHidden({ label }: Input, share: number): string {
  const part = share > 0.99 ? 'all' : `about ${Math.round(share * 20) * 5}%`;
  return `${label}: Finer imagery in the layer hides ${part} of it. To see it, import it into another layer with --layer.`;
}

function noteOnOtherYear(added: Source, other: Source): string {
  return (
    `${added.name} (${added.captureDate}) lies on the same ground as ${other.name} (${other.captureDate}), so one hides the other. ` +
    `To keep every year, with the newest on top, run "terrawms layers set ${added.mosaic.layerName} --time year".`
  );
}

export async function runJobs(
  store: TileStore,
  jobs: readonly LayerImport[],
  call: Call<ImportEvent>,
  context?: ReadContext,
): Promise<void> {
  const progress = new ImportProgress(jobs.flatMap(({ inputs }) => inputs));
  const note = (text: string): void => call.report({ type: 'note', text });
  call.report({ type: 'progress', fraction: 0 });
  for (const job of jobs) {
    const name = job.layerName;
    const files: FileReport[] = [];
    const observer: ImportObserver = {
      onProgress: (input, fraction) =>
        call.report({ type: 'progress', fraction: progress.advance(input, fraction) }),
      onNote: note,
      onHidden: (input, share) => note(noteOnHidden(input, share)),
      onOtherYear: (added, other) => note(noteOnOtherYear(added, other)),
      onFile: (outcome) => {
        progress.finish(outcome);
        const file = reportOf(outcome, name);
        files.push(file);
        call.report({ type: 'file', file });
      },
    };
    call.signal?.throwIfAborted();
    const timeBefore = await readLayerTime(store, name);
    await importLayer(store, job, observer, context);
    call.report({ type: 'layer', name, files });
    for (const text of await notesOnTime(store, name, timeBefore)) note(text);
  }
}
