// Imports the files of a command into one layer, in their order.
import { shownAddress } from '../sources/remote/address.js';
import { checkLayerName } from '../tilestore/catalog.js';
import { StoreUnavailableError } from '../tilestore/errors.js';
import type { TileStore } from '../tilestore/tile-store.js';
import { AddToLayer } from './add-to-layer.js';
import { refuseGroup } from './destination.js';
import { nameFiles } from './file-names.js';
import { ImageryEditor } from './imagery-editor.js';
import { FileImport, type FileTask, type ImportContext } from './import-file.js';
import type { FileOutcome, ImportObserver, LayerImport } from './import-job.js';
import { withInput } from './input.js';
import { LayerStretch } from './layer-stretch.js';
import { CutterPool } from './pyramid/cutter-pool.js';
import { ReplaceLayer } from './replace-layer.js';
import { reportOverlaps } from './report-overlaps.js';

/** A bad file fails alone. A store that fails would fail them all, so that ends the import. */
async function importFile(
  context: ImportContext,
  job: LayerImport,
  task: Omit<FileTask, 'input'>,
): Promise<FileOutcome> {
  const path = job.paths[task.index];
  try {
    return await withInput(path, job, (input) => new FileImport(context, { ...task, input }).run());
  } catch (cause) {
    await task.turn;
    if (cause instanceof StoreUnavailableError)
      throw new Error(`${shownAddress(path)} was not imported. ${cause.message}`);
    const error = cause instanceof Error ? cause : new Error(String(cause));
    return { path, status: 'failed', error };
  }
}

/** Files are committed and reported in order, but each is opened and cut while the one before it is finished. */
async function importInOrder(
  context: ImportContext,
  job: LayerImport,
  report: (outcome: FileOutcome, index: number) => void,
): Promise<void> {
  let last: Promise<void> = Promise.resolve();
  try {
    for (const [index, names] of nameFiles(job).entries()) {
      const turn = last;
      last = importFile(context, job, { names, index, turn }).then(async (outcome) => {
        await turn;
        report(outcome, index);
      });
      // It is awaited only in the next round.
      last.catch(() => undefined);
      await turn;
    }
  } finally {
    await last;
  }
}

/** Each file shows all at once, or with --replace all of them do. */
export async function importLayer(
  store: TileStore,
  job: LayerImport,
  observer: ImportObserver = {},
): Promise<FileOutcome[]> {
  checkLayerName(job.layerName);
  refuseGroup(await store.readLayerFacts({ name: job.layerName }));
  const editor = new ImageryEditor(store);
  const reported = new Map<number, number>();
  const destination = job.replace
    ? new ReplaceLayer(store, editor, job, reported)
    : new AddToLayer(store, editor, job, reported);
  const stretch = new LayerStretch(job, await destination.begin());
  await store.sweep();

  const outcomes: FileOutcome[] = [];
  const pool = new CutterPool();
  try {
    await importInOrder({ store, editor, destination, stretch, pool, observer }, job, (outcome, index) => {
      if ('source' in outcome && !reported.has(outcome.source.id)) reported.set(outcome.source.id, index);
      outcomes.push(outcome);
      observer.onFile?.(outcome);
    });
  } finally {
    await pool.close();
  }

  await destination.end(outcomes.some(({ status }) => status === 'failed'));
  const note = await store.sweepAfterChange();
  if (note) observer.onNote?.(note);
  await reportOverlaps(store, editor.links, job.layerName, outcomes, observer);
  return outcomes;
}
