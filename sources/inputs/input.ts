// One image that the user named, parsed once. No later step asks what kind of path it has.
import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { isRemote, plainPathOf, shownAddress } from '../remote/address.js';
import type { CatalogueEntry } from '../remote/stac.js';

interface InputFacts {
  /** As a user would write it: "a.tif", "a.zip/b.tif", "https://host/a.tif" or "a_B{4,3,2}.tif". It may hold a secret. */
  readonly text: string;
  /** The same with no secret, for messages. */
  readonly label: string;
  /** Its folders and its file, decoded. Its name and its date are read from this. */
  readonly plainPath: string;
  /** Its one file, or the red, green and blue files of a scene: paths, names in the archive, or addresses. */
  readonly parts: readonly string[];
  /** Set if it came from a STAC item. */
  readonly item?: CatalogueEntry;
}

export interface DiskInput extends InputFacts {
  readonly kind: 'disk';
  /** Set for an archive that could not be listed. It fails at its turn, like any bad file. */
  readonly failure?: Error;
}

export interface PackedInput extends InputFacts {
  readonly kind: 'packed';
  /** The path of a zip or a KMZ. */
  readonly archive: string;
}

export interface RemoteInput extends InputFacts {
  readonly kind: 'remote';
}

export type Input = DiskInput | PackedInput | RemoteInput;

const BAND_LIST = /\{(\d+),(\d+),(\d+)\}(?=[^\\/]*$)/;
const SLASH_AFTER_ARCHIVE = /(?<=\.(?:zip|kmz))\//gi;

export function diskInput(path: string): DiskInput {
  return { kind: 'disk', text: path, label: path, plainPath: path, parts: [path] };
}

export function packedInput(archive: string, name: string): PackedInput {
  const text = `${archive}/${name}`;
  return { kind: 'packed', text, label: text, plainPath: text, archive, parts: [name] };
}

export function remoteInput(address: string): RemoteInput {
  const label = shownAddress(address);
  return { kind: 'remote', text: address, label, plainPath: plainPathOf(address), parts: [address] };
}

async function parseLocation(text: string): Promise<Input> {
  if (isRemote(text)) return remoteInput(text);
  for (const { index } of text.matchAll(SLASH_AFTER_ARCHIVE)) {
    const archive = text.slice(0, index);
    const stats = await stat(archive).catch(() => undefined);
    if (stats?.isFile()) return packedInput(archive, text.slice(index + 1));
  }
  return diskInput(text);
}

export async function parseInput(text: string): Promise<Input> {
  const input = await parseLocation(text);
  const bands = BAND_LIST.exec(text)?.slice(1);
  if (!bands || existsSync(text)) return input;
  const parts = bands.map((band) => input.parts[0].replace(BAND_LIST, band));
  return { ...input, parts };
}
