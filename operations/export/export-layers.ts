// Writes layers into one file, for use with no network.
import { stat, statfs } from 'node:fs/promises';
import type { ArchiveContents, ArchiveKind } from '../../export/archives/archive.js';
import { COG } from '../../export/archives/cog.js';
import type { ExportPlan } from '../../export/plan-export.js';
import { TileThreads } from '../../export/tile-threads.js';
import { estimateBytes, tileCountOf, writeTiles } from '../../export/write-archive.js';
import { TerrawmsError } from '../../runtime/errors.js';
import { attributionOf, imageryLayersOf, type Layer, mosaicsOf, titleOf } from '../../tilestore/catalog.js';
import { layersToDraw } from '../../tilestore/named-layers.js';
import type { TileStore } from '../../tilestore/tile-store.js';
import { type Call, progressOf, warnerOf, withStore } from '../call.js';
import { describeHiddenMembers, describeView, gridsOf } from '../drawing-options.js';
import { withOutputFile } from '../output-file.js';
import { counted, formatBytes } from '../wording.js';
import { choosePlan, kindOf } from './choose-plan.js';
import type { ExportOptions, ExportReport } from './export-types.js';

const NOTHING = 'The layers draw nothing there at this scale, so no file was written.';

interface Export {
  readonly options: ExportOptions;
  readonly layers: readonly Layer[];
  readonly kind: ArchiveKind;
  readonly plan: ExportPlan;
  readonly contents: ArchiveContents;
}

async function readLayers(store: TileStore, { layers, time }: ExportOptions): Promise<Layer[]> {
  return layersToDraw(await store.readCatalog(), layers, time);
}

async function planExport(store: TileStore, kind: ArchiveKind, options: ExportOptions): Promise<Export> {
  const layers = await readLayers(store, options);
  const plan = await choosePlan(store, layers, kind, options);
  const { view, ranges } = plan.levels[plan.levels.length - 1];
  if (ranges.length === 0)
    throw new TerrawmsError('not-found', [NOTHING, ...describeHiddenMembers({ layers, view })].join(' '));

  const isLossless = layers.flatMap(mosaicsOf).every(({ lossless }) => lossless);
  const title = titleOf(layers);
  const contents = {
    ...plan,
    layerName: layers[layers.length - 1].name,
    title: options.time ? `${title} (${options.time})` : title,
    abstract: layers.flatMap(({ abstract }) => abstract || []).join('\n'),
    attribution: attributionOf(...layers),
    encoding: kind.encodings[options.format ?? (isLossless ? 'png' : 'photo')],
    mostTiles: tileCountOf(plan),
  };
  return { options, layers, kind, plan, contents };
}

function threadsFor(
  { options, plan, contents }: Export,
  gridNames: readonly string[],
  call: Call,
): TileThreads {
  const { view, tilePixels } = plan.levels[plan.levels.length - 1];
  const recipe = {
    storeLocation: call.store,
    layerNames: options.layers,
    time: options.time,
    gridNames,
    crsCode: view.crs.code,
    tilePixels,
    encoding: contents.encoding,
  };
  return new TileThreads(recipe, warnerOf(call), call.signal);
}

function describePlan({ kind, plan: { levels }, contents }: Export): string {
  const first = levels[0];
  const last = levels[levels.length - 1];
  if (kind === COG) return describeView(last.view);
  const zooms = first === last ? `zoom ${first.number}` : `zooms ${first.number} to ${last.number}`;
  return `${zooms}, up to ${counted(contents.mostTiles, 'tile')}`;
}

async function checkRoom(path: string, bytes: number): Promise<void> {
  const { bavail, bsize } = await statfs(path);
  const freeBytes = bavail * bsize;
  if (bytes <= freeBytes) return;
  throw new TerrawmsError(
    'unwritable-file',
    `The disk has only ${formatBytes(freeBytes)} free. Export a smaller --bbox or less detail, or write to another disk.`,
  );
}

/** Returns how many tiles it wrote. */
async function writeArchive(path: string, job: Export, threads: TileThreads, call: Call): Promise<number> {
  const { options, plan, kind, contents } = job;
  const bytes = await estimateBytes(plan, kind, threads);
  const roughSize = formatBytes(Number(bytes.toPrecision(2)));
  call.report({ type: 'note', text: `${options.output}: ${describePlan(job)}, about ${roughSize}.` });
  await checkRoom(path, bytes);

  call.report({ type: 'progress', fraction: 0 });
  const writer = kind.create(path, contents);
  try {
    const tiles = await writeTiles(writer, { plan, kind, threads }, progressOf(call));
    call.signal?.throwIfAborted();
    if (tiles === 0) throw new TerrawmsError('not-found', NOTHING);
    writer.finish();
    return tiles;
  } finally {
    await writer.close();
  }
}

function revisionsOf(layers: readonly Layer[]): string {
  return [...layers, ...layers.flatMap(imageryLayersOf)].map(({ revision }) => revision).join();
}

function notesOn({ options, layers, contents }: Export, layersAfterwards: readonly Layer[]): string[] {
  const notes: string[] = [];
  if (contents.encoding === 'jpeg' && !options.format)
    notes.push(
      "Its tiles are white beyond the imagery's edge. With --format webp, they are transparent there.",
    );
  if (revisionsOf(layersAfterwards) !== revisionsOf(layers))
    notes.push('A layer changed during the export, so the file may mix old and new. Export it again.');
  return notes;
}

export async function exportLayers(options: ExportOptions, call: Call): Promise<ExportReport> {
  const { output, styles = [] } = options;
  const kind = kindOf(options);
  const gridNames = styles.flatMap(gridsOf).map(({ name }) => name);
  return withStore(call, 'read', async (store) => {
    const job = await planExport(store, kind, options);
    const threads = threadsFor(job, gridNames, call);
    const write = async (path: string): Promise<ExportReport> => {
      const tiles = await writeArchive(path, job, threads, call);
      const { size: bytes } = await stat(path);
      return { output, tiles, bytes, notes: notesOn(job, await readLayers(store, options)) };
    };
    try {
      return await withOutputFile(output, store, write);
    } finally {
      await threads.close();
    }
  });
}
