import { statSync } from 'node:fs';
import type { FileOutcome, LayerImport } from '../../ingest/import-job.js';
import { importLayer } from '../../ingest/import-layer.js';
import { notesOnTime, readLayerTime } from '../../operations/layers/time-notes.js';
import { counted, formatBytes, formatMetres } from '../../operations/wording.js';
import type { Input } from '../../sources/inputs/input.js';
import { ReadContext } from '../../sources/read-context.js';
import { COMMAND_PATIENCE } from '../../sources/remote/patience.js';
import { type Catalog, findLayer } from '../../tilestore/catalog.js';
import { pyramidFactsOf } from '../../tilestore/format-2.js';
import type { Source, TileStore } from '../../tilestore/tile-store.js';
import { print, printError, printNote } from '../output.js';
import { Progress } from '../progress.js';
import { withStore } from '../store-option.js';
import type { ImportOptions } from './options.js';
import { layerNamesOf, planImport, refuseNamesakes, remark } from './plan-import.js';

/** For the progress of a scene, or of a file in an archive or at an address. */
const USUAL_FILE_BYTES = 100e6;

function linesOf(outcome: Exclude<FileOutcome, { status: 'failed' }>): string[] {
  switch (outcome.status) {
    case 'already in':
      return ['skipped, already in the layer'];
    case 'resumed':
      return ['taken from an earlier run that did not finish'];
    case 'empty':
      return [
        ...outcome.notes,
        'skipped, every pixel is transparent (see --nodata and --bands), so the layer is as it was',
      ];
    case 'imported': {
      const { metresPerPixel, bytes } = outcome.source;
      const { srs, link } = pyramidFactsOf(outcome.source);
      const storage = link ? 'linked' : `stored in ${formatBytes(bytes ?? 0)}`;
      return [...outcome.notes, `${formatMetres(metresPerPixel)} pixels in ${srs}, ${storage}`];
    }
  }
}

function reportHidden(input: Input, share: number): void {
  const part = share > 0.99 ? 'all' : `about ${Math.round(share * 20) * 5}%`;
  remark(
    input,
    `Finer imagery in the layer hides ${part} of it. To see it, import it into another layer with --layer.`,
  );
}

function reportOtherYear(added: Source, other: Source): void {
  const { layerName } = added.mosaic;
  print(
    `${added.name} (${added.captureDate}) lies on the same ground as ${other.name} (${other.captureDate}), so one hides the other. ` +
      `To keep every year, with the newest on top, run "terrawms layers set ${layerName} --time year".`,
  );
}

function report(outcome: FileOutcome): void {
  if (outcome.status === 'failed') printError(`${outcome.input.label}: ${outcome.error.message}`);
  else for (const line of linesOf(outcome)) remark(outcome.input, line);
}

/** Counts of files. A usable one is in the store, whether or not it was before. */
export interface ImportTally {
  failed: number;
  usable: number;
}

/** Imports with a line for each file. */
export async function runJobs(
  store: TileStore,
  jobs: readonly LayerImport[],
  context?: ReadContext,
): Promise<ImportTally> {
  const bytesOf = ({ text }: Input): number => {
    try {
      return statSync(text).size + 1;
    } catch {
      return USUAL_FILE_BYTES;
    }
  };
  let totalBytes = jobs.flatMap((job) => job.inputs).reduce((sum, input) => sum + bytesOf(input), 0);
  let doneBytes = 0;
  const fractions = new Map<Input, number>();
  const tally = { failed: 0, usable: 0 };
  const progress = new Progress();
  for (const job of jobs) {
    const before = await readLayerTime(store, job.layerName);
    const outcomes = await importLayer(
      store,
      job,
      {
        onProgress: (input, fraction) => {
          fractions.set(input, fraction);
          const begunBytes = [...fractions].reduce((sum, [begun, share]) => sum + share * bytesOf(begun), 0);
          progress.update(Math.min((doneBytes + begunBytes) / totalBytes, 1));
        },
        onNote: print,
        onHidden: reportHidden,
        onOtherYear: reportOtherYear,
        onFile: (outcome) => {
          fractions.delete(outcome.input);
          // Skipped files take no time, and would make the estimate too hopeful.
          if (outcome.status === 'imported') doneBytes += bytesOf(outcome.input);
          else totalBytes -= bytesOf(outcome.input);
          progress.clear();
          report(outcome);
        },
      },
      context,
    ).finally(() => progress.clear());
    const [imported, failed] = [['imported', 'resumed'], ['failed']].map(
      (statuses) => outcomes.filter(({ status }) => statuses.includes(status)).length,
    );
    const skipped = outcomes.length - imported - failed;
    const parts = [
      `${counted(imported, 'file')} imported`,
      skipped && `${skipped} skipped`,
      failed && `${failed} failed`,
    ];
    print(`Layer ${job.layerName}: ${parts.filter(Boolean).join(', ')}.`);
    for (const note of await notesOnTime(store, job.layerName, before)) print(note);
    tally.failed += failed;
    tally.usable += imported + skipped;
  }
  return tally;
}

function readCatalog(location: string): Promise<Catalog> {
  return withStore(location, 'read', (store) => store.readCatalog());
}

async function planAndRun(
  location: string,
  paths: readonly string[],
  options: ImportOptions,
): Promise<ImportTally> {
  const context = new ReadContext({ ...COMMAND_PATIENCE, onLongWait: printNote });
  const jobs = await planImport(paths, options, context);
  if (jobs.length > 1)
    print(`Importing into ${jobs.length} layers, one for each name. To join them into one, give --layer.`);
  if (options.update) {
    const catalog = await readCatalog(location);
    for (const job of jobs) refuseNamesakes(job, catalog);
  }
  return withStore(location, 'write', (store) => runJobs(store, jobs, context));
}

function publicLayersAmong(catalog: Catalog, names: readonly string[]): Set<string> {
  const layers = names.flatMap((name) => findLayer(catalog, name) ?? []);
  return new Set(layers.filter(({ isPrivate }) => !isPrivate).map(({ name }) => name));
}

/** However the import ends, the user learns what became of each layer that was public. */
async function runPrivately(
  location: string,
  paths: readonly string[],
  options: ImportOptions,
): Promise<ImportTally> {
  const names = await layerNamesOf(paths, options);
  const werePublic = publicLayersAmong(await readCatalog(location), names);
  try {
    return await planAndRun(location, paths, options);
  } finally {
    const catalog = await readCatalog(location).catch(() => undefined);
    const arePublic = catalog ? publicLayersAmong(catalog, names) : werePublic;
    for (const name of werePublic) {
      if (!arePublic.has(name)) print(`Layer ${name} was public, and is now private.`);
      else printNote(`Layer ${name} is still public. "terrawms layers set ${name} --private" hides it.`);
    }
  }
}

export function runImport(
  location: string,
  paths: readonly string[],
  options: ImportOptions,
): Promise<ImportTally> {
  return options.private ? runPrivately(location, paths, options) : planAndRun(location, paths, options);
}
