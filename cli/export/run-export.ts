import { stat, statfs } from 'node:fs/promises';
import type { ArchiveContents, ArchiveKind } from '../../export/archives/archive.js';
import { COG } from '../../export/archives/cog.js';
import type { ExportPlan } from '../../export/plan-export.js';
import { TileThreads } from '../../export/tile-threads.js';
import { estimateBytes, tileCountOf, writeTiles } from '../../export/write-archive.js';
import { counted, formatBytes } from '../../operations/wording.js';
import { attributionOf, imageryLayersOf, type Layer, mosaicsOf, titleOf } from '../../tilestore/catalog.js';
import { layersToDraw } from '../../tilestore/named-layers.js';
import { describeHiddenMembers, describeView, gridsOf } from '../drawing-options.js';
import { print, printNote } from '../output.js';
import { withOutputFile } from '../output-file.js';
import { Progress } from '../progress.js';
import { withStore } from '../store-option.js';
import { choosePlan, kindOf } from './choose-plan.js';
import type { ExportOptions } from './options.js';

const NOTHING = 'The layers draw nothing there at this scale, so no file was written.';

interface Export {
  readonly output: string;
  readonly plan: ExportPlan;
  readonly kind: ArchiveKind;
  readonly contents: ArchiveContents;
  readonly threads: TileThreads;
}

function contentsOf(
  layers: readonly Layer[],
  plan: ExportPlan,
  kind: ArchiveKind,
  options: ExportOptions,
): ArchiveContents {
  const isLossless = layers.flatMap(mosaicsOf).every(({ lossless }) => lossless);
  const title = titleOf(layers);
  return {
    ...plan,
    layerName: layers[layers.length - 1].name,
    title: options.time ? `${title} (${options.time})` : title,
    abstract: layers.flatMap(({ abstract }) => abstract || []).join('\n'),
    attribution: attributionOf(...layers),
    encoding: kind.encodings[options.format ?? (isLossless ? 'png' : 'photo')],
    mostTiles: tileCountOf(plan),
  };
}

function describePlan({ kind, plan: { levels }, contents }: Export): string {
  const [first, last] = [levels[0], levels[levels.length - 1]];
  if (kind === COG) return describeView(last.view);
  const zooms = first === last ? `zoom ${first.number}` : `zooms ${first.number} to ${last.number}`;
  return `${zooms}, up to ${counted(contents.mostTiles, 'tile')}`;
}

/** Returns how many tiles it wrote. */
async function writeFile(path: string, job: Export): Promise<number> {
  const { output, plan, kind, contents, threads } = job;
  const bytes = await estimateBytes(plan, kind, threads);
  print(`${output}: ${describePlan(job)}, about ${formatBytes(Number(bytes.toPrecision(2)))}.`);
  const { bavail, bsize } = await statfs(path);
  if (bytes > bavail * bsize)
    throw new Error(
      `The disk has only ${formatBytes(bavail * bsize)} free. Export a smaller --bbox or less detail, or write to another disk.`,
    );
  const progress = new Progress();
  const writer = kind.create(path, contents);
  try {
    const tiles = await writeTiles(writer, job, (fraction) => progress.update(fraction));
    if (tiles === 0) throw new Error(NOTHING);
    writer.finish();
    return tiles;
  } finally {
    progress.clear();
    await writer.close();
  }
}

function revisionsOf(layers: readonly Layer[]): string {
  return [...layers, ...layers.flatMap(imageryLayersOf)].map(({ revision }) => revision).join();
}

export async function runExport(storeLocation: string, options: ExportOptions): Promise<void> {
  const { output, layer: layerNames, time } = options;
  const kind = kindOf(options);
  const gridNames = (options.style ?? []).flatMap(gridsOf).map(({ name }) => name);
  await withStore(storeLocation, 'read', async (store) => {
    const readLayers = async (): Promise<Layer[]> =>
      layersToDraw(await store.readCatalog(), layerNames, time);
    const layers = await readLayers();
    const plan = await choosePlan(store, layers, kind, options);
    const contents = contentsOf(layers, plan, kind, options);
    const { view, tilePixels, ranges } = plan.levels[plan.levels.length - 1];
    if (ranges.length === 0) throw new Error([NOTHING, ...describeHiddenMembers({ layers, view })].join(' '));
    const { encoding } = contents;
    const recipe = {
      storeLocation,
      layerNames,
      time,
      gridNames,
      crsCode: view.crs.code,
      tilePixels,
      encoding,
    };
    const threads = new TileThreads(recipe, printNote);
    const [tiles, layersAfterwards] = await withOutputFile(
      output,
      store,
      async (path) =>
        [await writeFile(path, { output, plan, kind, contents, threads }), await readLayers()] as const,
    ).finally(() => threads.close());
    print(`${output}: ${counted(tiles, 'tile')} written, ${formatBytes((await stat(output)).size)}.`);
    if (encoding === 'jpeg' && !options.format)
      print(
        `${output}: Its tiles are white beyond the imagery's edge. With --format webp, they are transparent there.`,
      );
    if (revisionsOf(layersAfterwards) !== revisionsOf(layers))
      print(
        `${output}: A layer changed during the export, so the file may mix old and new. Export it again.`,
      );
  });
}
