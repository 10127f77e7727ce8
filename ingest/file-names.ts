// The name that a layer knows each file of a command by. It does not depend on the order of the files.
import { basename } from 'node:path';
import { plainPathOf } from '../sources/remote/address.js';
import type { CatalogueNames } from '../sources/remote/stac.js';
import type { LayerImport } from './import-job.js';

export interface FileNames {
  readonly name: string;
  /** Set for a file from a catalogue. An earlier command may have chosen either of these. */
  readonly catalogueNames?: CatalogueNames;
}

/** Those that an earlier version of the file may have in the layer. */
export function namesOf({ name, catalogueNames }: FileNames): string[] {
  if (!catalogueNames?.own) return [name];
  return [catalogueNames.own, catalogueNames.withItem];
}

/** One for each path. Where files of a catalogue share a name, each of them gets its item's id in front. */
export function nameFiles({ paths, catalogue }: Pick<LayerImport, 'paths' | 'catalogue'>): FileNames[] {
  const countByName = new Map<string | undefined, number>();
  for (const path of new Set(paths)) {
    const own = catalogue?.get(path)?.names.own;
    countByName.set(own, (countByName.get(own) ?? 0) + 1);
  }
  return paths.map((path) => {
    const catalogueNames = catalogue?.get(path)?.names;
    if (!catalogueNames) return { name: basename(plainPathOf(path)) };
    const { own, withItem } = catalogueNames;
    return { name: own && countByName.get(own) === 1 ? own : withItem, catalogueNames };
  });
}
