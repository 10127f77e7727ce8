// Turns the paths and addresses of a command into one job for each layer.
import { statSync } from 'node:fs';
import { basename, parse, resolve } from 'node:path';
import { nameFiles } from '../../ingest/file-names.js';
import { type LayerImport, timeUnitAfter } from '../../ingest/import-job.js';
import { captureDateOf } from '../../sources/dates/capture-date.js';
import { findRasterFiles, isCatalogue, joinRelatedFiles } from '../../sources/inputs/find-inputs.js';
import { withoutSidecars } from '../../sources/inputs/input-files.js';
import { isRemote, plainPathOf, shownAddress } from '../../sources/remote/address.js';
import type { CatalogueEntry } from '../../sources/remote/stac.js';
import { type Catalog, checkLayerName, findLayer, layerKey } from '../../tilestore/catalog.js';
import { periodOf } from '../../tilestore/time/periods.js';
import { timeUnitOf } from '../option-values.js';
import { print } from '../output.js';
import { expandWildcards } from '../wildcards.js';
import { fileOptionsOf, type ImportOptions } from './options.js';

/** A path that cannot be looked at is reported when its turn comes. */
export function statOf(path: string): { size: number; isDirectory(): boolean } | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export function remark(path: string, line: string): void {
  print(`${shownAddress(path)}: ${line}`);
}

function defaultLayerName(path: string): string {
  const name = statOf(path)?.isDirectory() ? basename(resolve(path)) : parse(plainPathOf(path)).name;
  const characters = [
    ...name
      .normalize('NFC')
      .replace(/[^\p{L}\p{M}\p{N}_.:-]+/gu, '_')
      .replace(/^[\p{M}.:-]+|(?<=.)_$/gu, ''),
  ];
  return characters.slice(0, 100).join('') || 'layer';
}

/** With --update the second would replace the first, unless their dates put them into different periods. */
export function refuseNamesakes(job: LayerImport, catalog: Catalog): void {
  const unit = timeUnitAfter(job, findLayer(catalog, job.layerName));
  const pathByKey = new Map<string, string>();
  const names = nameFiles(job);
  for (const [index, path] of job.paths.entries()) {
    const entry = job.catalogue?.get(path);
    const date = job.options.date ?? captureDateOf(path, undefined, entry?.date)?.date ?? null;
    const key = `${periodOf(date, unit)}/${names[index].name}`;
    const other = pathByKey.get(key);
    if (other && resolve(other) !== resolve(path))
      throw new Error(
        `--update finds a file by its name, and ${shownAddress(other)} and ${shownAddress(path)} have the same one. Rename one, or use --replace. Nothing was imported.`,
      );
    pathByKey.set(key, path);
  }
}

/** What a STAC document says of its files is added to `catalogue`. */
async function filesAt(path: string, catalogue: Map<string, CatalogueEntry>): Promise<string[]> {
  try {
    if (!(await isCatalogue(path))) return await findRasterFiles(path, remark);
    const { readStac } = await import('../../sources/remote/stac.js');
    const entries = await readStac(path, (line) => remark(path, line));
    for (const [address, entry] of entries) catalogue.set(address, entry);
    return [...entries.keys()];
  } catch (error) {
    throw new Error(`${shownAddress(path)}: ${(error as Error).message} Nothing was imported.`);
  }
}

function expanded(paths: readonly string[]): string[] {
  return paths.flatMap((given) => (isRemote(given) ? given : expandWildcards([given])));
}

/** Known even if the import cannot be planned. */
export function layerNamesOf(paths: readonly string[], options: ImportOptions): string[] {
  return options.layer ? [options.layer] : expanded(paths).map(defaultLayerName);
}

export async function planImport(paths: readonly string[], options: ImportOptions): Promise<LayerImport[]> {
  const jobs = new Map<string, LayerImport>();
  const catalogue = new Map<string, CatalogueEntry>();
  for (const path of await withoutSidecars(expanded(paths))) {
    const layerName = options.layer ?? defaultLayerName(path);
    checkLayerName(layerName);
    const files = await filesAt(path, catalogue);
    if (files.length === 0)
      throw new Error(
        `${shownAddress(path)} holds no raster files, such as .tif, .jpg or .png. Nothing was imported.`,
      );
    jobs.set(layerKey(layerName), {
      layerName,
      paths: [...(jobs.get(layerKey(layerName))?.paths ?? []), ...files],
      catalogue,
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
