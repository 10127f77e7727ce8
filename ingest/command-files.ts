// The name that a layer knows each file of a command by. It does not depend on the order of the files.
import { basename } from 'node:path';
import type { Input } from '../sources/inputs/input.js';

export interface CommandFile {
  readonly input: Input;
  readonly name: string;
  /** Among the command's files. Later ones lie on top. */
  readonly index: number;
}

/** Those that an earlier version of the file may have in the layer, since an earlier command may have chosen either. */
export function namesOf({ input, name }: CommandFile): string[] {
  const names = input.item?.names;
  return names?.own ? [names.own, names.withItem] : [name];
}

/** Where files of a catalogue share a name, each of them gets its item's id in front. */
export function nameFiles(inputs: readonly Input[]): CommandFile[] {
  const textsByName = new Map<string, Set<string>>();
  for (const { item, text } of inputs) {
    const own = item?.names.own;
    if (own) textsByName.set(own, (textsByName.get(own) ?? new Set<string>()).add(text));
  }
  const nameOf = ({ item, plainPath }: Input): string => {
    if (!item) return basename(plainPath);
    const { own, withItem } = item.names;
    return own && textsByName.get(own)?.size === 1 ? own : withItem;
  };
  return inputs.map((input, index) => ({ input, name: nameOf(input), index }));
}
