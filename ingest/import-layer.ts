// Imports the files of a command into one layer, in their order.
import { messageOf, TerrawmsError } from '../runtime/errors.js';
import { ReadContext } from '../sources/read-context.js';
import { checkLayerName } from '../tilestore/catalog.js';
import { StoreUnavailableError } from '../tilestore/errors.js';
import type { TileStore } from '../tilestore/tile-store.js';
import { AddToLayer } from './add-to-layer.js';
import { type CommandFile, nameFiles } from './command-files.js';
import { refuseGroup } from './destination.js';
import { withIdentifiedInput } from './identify-input.js';
import { ImageryEditor } from './imagery-editor.js';
import { FileImport, type ImportTools } from './import-file.js';
import type { FileOutcome, ImportObserver, LayerImport } from './import-job.js';
import { LayerStretch } from './layer-stretch.js';
import { CutterPool } from './pyramid/cutter-pool.js';
import { ReplaceLayer } from './replace-layer.js';
import { reportOverlaps } from './report-overlaps.js';

type Report = (file: CommandFile, outcome: FileOutcome) => void;

/** A bad file fails alone. A store that fails would fail them all, so that ends the import. */
function failureOf({ input }: CommandFile, cause: unknown): FileOutcome {
  const message = messageOf(cause);
  if (cause instanceof StoreUnavailableError)
    throw new TerrawmsError(cause.kind, `${input.label} was not imported. ${message}`, { cause });
  if (cause instanceof TerrawmsError) return { input, status: 'failed', error: cause };
  // The readers say what is wrong with a file in plain errors, as do the libraries beneath them.
  const kind = cause instanceof TypeError ? 'unexpected' : 'unreadable-file';
  return { input, status: 'failed', error: new TerrawmsError(kind, message, { cause }) };
}

/** `turn` settles when the files before this one are in. */
async function importAndReport(
  tools: ImportTools,
  file: CommandFile,
  turn: Promise<void>,
  report: Report,
): Promise<void> {
  const { options, context } = tools;
  let outcome: FileOutcome;
  try {
    context.signal?.throwIfAborted();
    outcome = await withIdentifiedInput(file.input, options, context, (identified) =>
      new FileImport(tools, file, identified, turn).run(),
    );
  } catch (cause) {
    await turn;
    context.signal?.throwIfAborted();
    outcome = failureOf(file, cause);
  }
  await turn;
  report(file, outcome);
}

/** Files are committed and reported in order, but each is opened and cut while the one before it is finished. */
async function importInOrder(
  tools: ImportTools,
  files: readonly CommandFile[],
  report: Report,
): Promise<void> {
  let latest = Promise.resolve();
  try {
    for (const file of files) {
      const previous = latest;
      latest = importAndReport(tools, file, previous, report);
      // Its failure is thrown in the next round.
      latest.catch(() => undefined);
      await previous;
    }
  } finally {
    await latest;
  }
}

/** Each file shows all at once, or with --replace all of them do. */
export async function importLayer(
  store: TileStore,
  job: LayerImport,
  observer: ImportObserver = {},
  context: ReadContext = new ReadContext(),
): Promise<FileOutcome[]> {
  const { layerName, options } = job;
  checkLayerName(layerName);
  refuseGroup(await store.readLayerFacts({ name: layerName }));

  const editor = new ImageryEditor(store, context.patience);
  const reported = new Map<number, number>();
  const destination = job.replace
    ? new ReplaceLayer(store, editor, job, reported, context)
    : new AddToLayer(store, editor, job, reported);
  const stretch = new LayerStretch(job, context, await destination.begin());
  await store.sweep();

  const outcomes: FileOutcome[] = [];
  const report: Report = (file, outcome) => {
    if ('source' in outcome && !reported.has(outcome.source.id)) reported.set(outcome.source.id, file.index);
    outcomes.push(outcome);
    observer.onFile?.(outcome);
  };
  const pool = new CutterPool();
  const tools = { store, editor, destination, options, context, stretch, pool, observer };
  try {
    await importInOrder(tools, nameFiles(job.inputs), report);
  } finally {
    await pool.close();
  }

  const hasFailures = outcomes.some(({ status }) => status === 'failed');
  await destination.end(hasFailures);
  const sweepNote = await store.sweepAfterChange();
  if (sweepNote) observer.onNote?.(sweepNote);
  await reportOverlaps(store, editor.links, layerName, outcomes, observer);
  return outcomes;
}
