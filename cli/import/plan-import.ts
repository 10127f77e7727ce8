// Turns the paths and addresses of a command into one job for each layer.
import { basename, parse, resolve } from 'node:path';
import { nameFiles } from '../../ingest/command-files.js';
import { type LayerImport, timeUnitAfter } from '../../ingest/import-job.js';
import { captureDateOf } from '../../sources/dates/capture-date.js';
import { InputFinder, isFolder } from '../../sources/inputs/find-inputs.js';
import { type Input, parseInput } from '../../sources/inputs/input.js';
import type { ReadContext } from '../../sources/read-context.js';
import { isRemote } from '../../sources/remote/address.js';
import { type Catalog, checkLayerName, findLayer, layerKey } from '../../tilestore/catalog.js';
import { periodOf } from '../../tilestore/time/periods.js';
import { timeUnitOf } from '../option-values.js';
import { print } from '../output.js';
import { expandWildcards } from '../wildcards.js';
import { fileOptionsOf, type ImportOptions } from './options.js';

export function remark({ label }: Input, line: string): void {
  print(`${label}: ${line}`);
}

async function defaultLayerName({ text, plainPath }: Input): Promise<string> {
  const name = (await isFolder(text)) ? basename(resolve(text)) : parse(plainPath).name;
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
  const inputByKey = new Map<string, Input>();
  for (const { input, name } of nameFiles(job.inputs)) {
    const date = job.options.date ?? captureDateOf(input)?.date ?? null;
    const key = JSON.stringify([periodOf(date, unit), name, input.item?.names.itemId]);
    const other = inputByKey.get(key);
    if (other && resolve(other.text) !== resolve(input.text))
      throw new Error(
        `--update finds a file by its name, and ${other.label} and ${input.label} have the same one. Rename one, or use --replace. Nothing was imported.`,
      );
    inputByKey.set(key, input);
  }
}

function parseAll(paths: readonly string[]): Promise<Input[]> {
  const expanded = paths.flatMap((given) => (isRemote(given) ? given : expandWildcards([given])));
  return Promise.all(expanded.map(parseInput));
}

/** Known even if the import cannot be planned. */
export async function layerNamesOf(paths: readonly string[], options: ImportOptions): Promise<string[]> {
  return options.layer ? [options.layer] : Promise.all((await parseAll(paths)).map(defaultLayerName));
}

export async function planImport(
  paths: readonly string[],
  options: ImportOptions,
  context: ReadContext,
): Promise<LayerImport[]> {
  const jobs = new Map<string, LayerImport>();
  const finder = new InputFinder(context, remark);
  for (const named of await finder.withoutSidecars(await parseAll(paths))) {
    const layerName = options.layer ?? (await defaultLayerName(named));
    checkLayerName(layerName);
    const inputs = await finder.find(named).catch(({ message }: Error) => {
      throw new Error(`${named.label}: ${message} Nothing was imported.`);
    });
    if (inputs.length === 0)
      throw new Error(
        `${named.label} holds no raster files, such as .tif, .jpg or .png. Nothing was imported.`,
      );
    jobs.set(layerKey(layerName), {
      layerName,
      inputs: [...(jobs.get(layerKey(layerName))?.inputs ?? []), ...inputs],
      options: fileOptionsOf(options),
      settings: { title: options.title, isPrivate: options.private },
      timeUnit: timeUnitOf(options.time),
      replace: options.replace,
      update: options.update,
    });
  }
  const joined: LayerImport[] = [];
  for (const job of jobs.values()) joined.push({ ...job, inputs: await finder.joinRelated(job.inputs) });
  return joined;
}
