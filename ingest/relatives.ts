// Finds the sources of a layer that bear on an incoming file.
import { type Box, boxAround, intersection } from '../geo/box.js';
import type { TimeUnit } from '../tilestore/catalog.js';
import { byStacking } from '../tilestore/stacking.js';
import type { NewSource, Source, SourceFinder } from '../tilestore/tile-store.js';
import { periodOf } from '../tilestore/time/periods.js';
import { type CommandFile, namesOf } from './command-files.js';
import type { Fingerprint } from './fingerprint.js';

export interface IncomingFile extends CommandFile {
  /** The sources in the destination that are the same import of it. */
  readonly twins: readonly Source[];
  /** Undefined until the file is opened. */
  readonly source?: NewSource;
}

/** Each list is bottom first. All but `currentTwin` are empty until the file is opened. */
export interface Relatives {
  /** A twin that has the file's name, and that no other source of that name and period lies above. */
  readonly currentTwin?: Source;
  /** Deliveries use the same names year after year, so these are only those of the file's period, or of its bytes. */
  readonly namesakes: readonly Source[];
  /** Of the same bytes, whatever their names and options. */
  readonly copies: readonly Source[];
  readonly earlierLink?: Source;
}

/** A corrected file may move a little, but keeps this share of its ground. */
const SAME_GROUND_SHARE = 0.9;

function areaOf({ minX, minY, maxX, maxY }: Box): number {
  return (maxX - minX) * (maxY - minY);
}

function isOnSameGround(source: Source, file: Pick<Source, 'footprint'>): boolean {
  const sourceBox = boxAround(source.footprint);
  const fileBox = boxAround(file.footprint);
  const shared = intersection(sourceBox, fileBox);
  return !!shared && areaOf(shared) > SAME_GROUND_SHARE * Math.max(areaOf(sourceBox), areaOf(fileBox));
}

/** Many items of a catalogue may share a file's name, so that name alone does not make a source the same file. */
function isOfSameItem(
  source: Source,
  { input }: CommandFile,
  file: Pick<Source, 'footprint' | 'captureDate'>,
): boolean {
  const names = input.item?.names;
  if (!names) return true;
  // Two catalogues may use one id, and name no collection.
  if (!intersection(boxAround(source.footprint), boxAround(file.footprint))) return false;
  if (source.itemId && names.itemId) return source.itemId === names.itemId;
  if (names.itemId && source.name === names.withItem) return true;
  const isOtherDate = source.captureDate && file.captureDate && source.captureDate !== file.captureDate;
  return !isOtherDate && isOnSameGround(source, file);
}

/** The sources that are the same import of the same picture. The image's hash is known once the file is opened. */
export async function findTwins(
  finder: SourceFinder,
  { contentHashes, optionsHash }: Fingerprint,
  imageHash?: string | null,
): Promise<Source[]> {
  const alike: Source[] = [];
  for (const hash of contentHashes) alike.push(...(await finder.findSourcesBy('contentHash', hash)));
  if (imageHash) alike.push(...(await finder.findSourcesBy('imageHash', imageHash)));
  return alike.filter((source) => source.optionsHash === optionsHash);
}

/** An undated source may be of any period, and so may an undated file. */
async function findNamed(
  finder: SourceFinder,
  name: string,
  period: string,
  unit: TimeUnit | null,
): Promise<Source[]> {
  const named = await finder.findSourcesBy('name', name, period);
  if (!period) return named;
  return named.filter(({ captureDate }) => !captureDate || periodOf(captureDate, unit) === period);
}

async function findCurrentTwin(
  finder: SourceFinder,
  file: IncomingFile,
  unit: TimeUnit | null,
): Promise<Source | undefined> {
  for (const twin of file.twins) {
    if (!namesOf(file).includes(twin.name)) continue;
    const named = await findNamed(finder, twin.name, periodOf(twin.captureDate, unit), unit);
    const rivals = named.filter((source) => isOfSameItem(source, file, twin));
    if (rivals.at(-1)?.id === twin.id) return twin;
  }
  return undefined;
}

export async function findRelatives(
  finder: SourceFinder,
  file: IncomingFile,
  unit: TimeUnit | null,
): Promise<Relatives> {
  const currentTwin = await findCurrentTwin(finder, file, unit);
  const opened = file.source;
  if (!opened) return { currentTwin, namesakes: [], copies: [] };

  const names = namesOf(file);
  const copies = await finder.findSourcesBy('contentHash', opened.contentHash);
  const named = copies.filter(({ name }) => names.includes(name));
  for (const name of names)
    named.push(...(await findNamed(finder, name, periodOf(opened.captureDate, unit), unit)));
  const distinct = new Map(named.map((source) => [source.id, source]));
  const namesakes = [...distinct.values()].filter((source) => isOfSameItem(source, file, opened));
  namesakes.sort(byStacking);

  const links = opened.link ? await finder.findLinksTo(opened.link.address, file.name, opened.lonLatBox) : [];
  return { currentTwin, namesakes, copies, earlierLink: links.at(-1) };
}
