import { boxAround, contains } from '../geo/box.js';
import type { Source } from '../tilestore/tile-store.js';
import { type CommandFile, namesOf } from './command-files.js';

/** Tells what the files after a given one may still do to a layer's sources. */
export class LaterFiles {
  private readonly lastIndexByName = new Map<string, number>();

  constructor(private readonly files: readonly CommandFile[]) {
    for (const file of files) {
      for (const name of namesOf(file)) this.lastIndexByName.set(name, file.index);
    }
  }

  mayReplace({ name }: Source, after: CommandFile): boolean {
    return (this.lastIndexByName.get(name) ?? -1) > after.index;
  }

  /** True if the source's STAC item is not known, and may be that of a later file. */
  mayInclude({ name, itemId, footprint }: Source, after: CommandFile): boolean {
    if (itemId) return false;
    const ground = boxAround(footprint);
    for (const { input } of this.files.slice(after.index + 1)) {
      if (input.item?.names.own !== name) continue;
      const { lonLat } = input.item;
      if (!lonLat || contains(ground, lonLat)) return true;
    }
    return false;
  }
}
