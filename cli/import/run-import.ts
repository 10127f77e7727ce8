import { statSync } from 'node:fs';
import { basename, parse, resolve } from 'node:path';
import { type FileOutcome, type LayerImport, timeUnitAfter } from '../../ingest/import-job.js';
import { importLayer } from '../../ingest/import-layer.js';
import { captureDateOf } from '../../sources/dates/capture-date.js';
import { findRasterFiles, joinRelatedFiles } from '../../sources/inputs/find-inputs.js';
import { withoutSidecars } from '../../sources/inputs/input-files.js';
import { checkLayerName, findLayer, layerKey, type TimeUnit } from '../../tilestore/catalog.js';
import type { Source, TileStore } from '../../tilestore/tile-store.js';
import { periodOf } from '../../tilestore/time/periods.js';
import { readCatalog } from '../existing-layer.js';
import { timeUnitOf } from '../option-values.js';
import { counted, formatBytes, formatMetres, print, printError } from '../output.js';
import { Progress } from '../progress.js';
import { reportTime } from '../report-time.js';
import { withStore } from '../store-option.js';
import { expandWildcards } from '../wildcards.js';
import { fileOptionsOf, type ImportOptions } from './options.js';

/** For the progress of a scene, or of a file in an archive. */
const USUAL_FILE_BYTES = 100e6;

/** A path that cannot be looked at is reported when its turn comes. */
function statOf(path: string): { size: number; isDirectory(): boolean } | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function defaultLayerName(path: string): string {
  const name = statOf(path)?.isDirectory() ? basename(resolve(path)) : parse(path).name;
  const characters = [
    ...name
      .normalize('NFC')
      .replace(/[^\p{L}\p{M}\p{N}_.:-]+/gu, '_')
      .replace(/^[\p{M}.:-]+|(?<=.)_$/gu, ''),
  ];
  return characters.slice(0, 100).join('') || 'layer';
}

/** The second would replace the first, unless their paths put them into different periods. */
function refuseNamesakes({ paths, options }: LayerImport, unit: TimeUnit | null): void {
  const keyOf = (path: string): string =>
    `${periodOf(options.date ?? captureDateOf(path)?.date ?? null, unit)}/${basename(path)}`;
  const pathByName = new Map<string, string>();
  for (const path of paths) {
    const other = pathByName.get(keyOf(path));
    if (other && resolve(other) !== resolve(path))
      throw new Error(
        `--update goes by a file's name, and ${other} and ${path} have the same one. Rename one, or use --replace. Nothing was imported.`,
      );
    pathByName.set(keyOf(path), path);
  }
}

function remark(path: string, line: string): void {
  print(`${path}: ${line}`);
}

async function jobsOf(paths: readonly string[], options: ImportOptions): Promise<LayerImport[]> {
  const jobs = new Map<string, LayerImport>();
  for (const path of await withoutSidecars(expandWildcards(paths))) {
    const layerName = options.layer ?? defaultLayerName(path);
    checkLayerName(layerName);
    const files = await findRasterFiles(path, remark);
    if (files.length === 0)
      throw new Error(`${path} holds no raster files, such as .tif, .jpg or .png. Nothing was imported.`);
    jobs.set(layerKey(layerName), {
      layerName,
      paths: [...(jobs.get(layerKey(layerName))?.paths ?? []), ...files],
      options: fileOptionsOf(options),
      settings: { title: options.title, isPrivate: options.private },
      timeUnit: timeUnitOf(options.time),
      replace: options.replace,
      update: options.update,
    });
  }
  const joined: LayerImport[] = [];
  for (const job of jobs.values()) joined.push({ ...job, paths: await joinRelatedFiles(job.paths, remark) });
  return joined;
}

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
      const { metresPerPixel, pyramid, bytes } = outcome.source;
      return [
        ...outcome.notes,
        `${formatMetres(metresPerPixel)} pixels in ${pyramid?.crs.code}, stored in ${formatBytes(bytes ?? 0)}`,
      ];
    }
  }
}

function reportHidden(path: string, share: number): void {
  const part = share > 0.99 ? 'all' : `about ${Math.round(share * 20) * 5}%`;
  print(
    `${path}: Finer imagery in the layer hides ${part} of it. To see it, import it into another layer with --layer.`,
  );
}

function reportOtherYear(added: Source, other: Source): void {
  const { layerName } = added.mosaic;
  print(
    `${added.name} (${added.captureDate}) lies on the same ground as ${other.name} (${other.captureDate}), and only one of them shows. ` +
      `To keep every year, with the newest on top, run "terrawms layers set ${layerName} --time year".`,
  );
}

function report(outcome: FileOutcome): void {
  if (outcome.status === 'failed') printError(`${outcome.path}: ${outcome.error.message}`);
  else for (const line of linesOf(outcome)) remark(outcome.path, line);
}

/** Counts of files. A usable one is in the store, whether or not it was before. */
export interface ImportTally {
  failed: number;
  usable: number;
}

/** Imports with a line for each file. */
export async function runJobs(store: TileStore, jobs: readonly LayerImport[]): Promise<ImportTally> {
  const bytesOf = (path: string): number => (statOf(path)?.size ?? USUAL_FILE_BYTES) + 1;
  let totalBytes = jobs.flatMap((job) => job.paths).reduce((sum, path) => sum + bytesOf(path), 0);
  let doneBytes = 0;
  const fractions = new Map<string, number>();
  const tally = { failed: 0, usable: 0 };
  const progress = new Progress();
  for (const job of jobs) {
    const outcomes = await importLayer(store, job, {
      onProgress: (path, fraction) => {
        fractions.set(path, fraction);
        const begunBytes = [...fractions].reduce((sum, [begun, share]) => sum + share * bytesOf(begun), 0);
        progress.update(Math.min((doneBytes + begunBytes) / totalBytes, 1));
      },
      onHidden: reportHidden,
      onOtherYear: reportOtherYear,
      onFile: (outcome) => {
        fractions.delete(outcome.path);
        // Skipped files take no time, and would make the estimate too hopeful.
        if (outcome.status === 'imported') doneBytes += bytesOf(outcome.path);
        else totalBytes -= bytesOf(outcome.path);
        progress.clear();
        report(outcome);
      },
    }).finally(() => progress.clear());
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
    await reportTime(store, job.layerName);
    tally.failed += failed;
    tally.usable += imported + skipped;
  }
  return tally;
}

export async function runImport(
  location: string,
  paths: readonly string[],
  options: ImportOptions,
): Promise<ImportTally> {
  const jobs = await jobsOf(paths, options);
  if (jobs.length > 1)
    print(`Importing into ${jobs.length} layers, one for each name. To join them into one, give --layer.`);
  if (options.update) {
    const catalog = await readCatalog(location);
    for (const job of jobs) refuseNamesakes(job, timeUnitAfter(job, findLayer(catalog, job.layerName)));
  }
  return withStore(location, 'write', (store) => runJobs(store, jobs));
}
