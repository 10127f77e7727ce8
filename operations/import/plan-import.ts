// Turns the paths and addresses that the user named into one job for each layer.
import { basename, parse, resolve } from 'node:path';
import { nameFiles } from '../../ingest/command-files.js';
import { type LayerImport, timeUnitAfter } from '../../ingest/import-job.js';
import { messageOf, TerrawmsError } from '../../runtime/errors.js';
import { invalidOption } from '../../runtime/option-rules.js';
import { captureDateOf } from '../../sources/dates/capture-date.js';
import { type InputFinder, isFolder } from '../../sources/inputs/find-inputs.js';
import { type Input, parseInput } from '../../sources/inputs/input.js';
import { checkLayerName, type LayerFacts, layerKey } from '../../tilestore/catalog.js';
import { periodOf } from '../../tilestore/time/periods.js';
import { fileOptionsOf } from './import-rules.js';
import type { ImportOptions } from './import-types.js';

/** What the user named for one layer. A folder, an archive or a catalogue has not been looked into yet. */
export interface LayerRequest {
  readonly layerName: string;
  readonly named: Input[];
}

async function defaultLayerName({ text, plainPath }: Input): Promise<string> {
  const name = (await isFolder(text)) ? basename(resolve(text)) : parse(plainPath).name;
  const allowed = name.normalize('NFC').replace(/[^\p{L}\p{M}\p{N}_.:-]+/gu, '_');
  const trimmed = allowed.replace(/^[\p{M}.:-]+|(?<=.)_$/gu, '');
  return [...trimmed].slice(0, 100).join('') || 'layer';
}

export async function groupByLayer(
  { paths, layer }: ImportOptions,
  finder: InputFinder,
): Promise<LayerRequest[]> {
  const parsed: Input[] = [];
  for (const path of paths) parsed.push(await parseInput(path));
  const namedByKey = new Map<string, LayerRequest>();
  for (const input of await finder.withoutSidecars(parsed)) {
    const layerName = layer ?? (await defaultLayerName(input));
    checkLayerName(layerName);
    const named = namedByKey.get(layerKey(layerName))?.named ?? [];
    named.push(input);
    namedByKey.set(layerKey(layerName), { layerName, named });
  }
  return [...namedByKey.values()];
}

async function findImages(named: Input, finder: InputFinder): Promise<Input[]> {
  const inputs = await finder.find(named).catch((cause: unknown) => {
    throw new TerrawmsError('unreadable-file', `${named.label}: ${messageOf(cause)} Nothing was imported.`, {
      cause,
    });
  });
  if (inputs.length > 0) return inputs;
  throw new TerrawmsError(
    'unreadable-file',
    `${named.label} holds no raster files, such as .tif, .jpg or .png. Nothing was imported.`,
  );
}

export async function planLayer(
  { layerName, named }: LayerRequest,
  options: ImportOptions,
  finder: InputFinder,
): Promise<LayerImport> {
  const found: Input[][] = [];
  for (const input of named) found.push(await findImages(input, finder));
  return {
    layerName,
    inputs: await finder.joinRelated(found.flat()),
    options: fileOptionsOf(options),
    // An import never makes a layer public.
    settings: { title: options.title, isPrivate: options.private || undefined },
    timeUnit: options.time === 'none' ? null : options.time,
    replace: options.replace,
    update: options.update,
  };
}

/** With --update the second would replace the first, unless their dates put them into different periods. */
export function refuseNamesakes(job: LayerImport, layer: LayerFacts | undefined): void {
  const unit = timeUnitAfter(job, layer);
  const inputByKey = new Map<string, Input>();
  for (const { input, name } of nameFiles(job.inputs)) {
    const date = job.options.date ?? captureDateOf(input)?.date ?? null;
    const key = JSON.stringify([periodOf(date, unit), name, input.item?.names.itemId]);
    const other = inputByKey.get(key);
    if (other && resolve(other.text) !== resolve(input.text)) {
      throw invalidOption(
        `--update finds a file by its name, and ${other.label} and ${input.label} have the same one. Rename one, or use --replace. Nothing was imported.`,
      );
    }
    inputByKey.set(key, input);
  }
}
