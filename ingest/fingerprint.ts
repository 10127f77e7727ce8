// Hashes that tell whether a layer has a file already. Stores keep them, so their recipes are fixed.
// An option that is not given leaves them as they were before it existed.
import { createHash } from 'node:crypto';
import { open, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import type { LocalFile } from '../sources/inputs/local-files.js';
import { parseAuxXml, statesNothing } from '../sources/sidecars/aux-xml.js';
import type { SidecarPaths } from '../sources/sidecars/find-sidecars.js';
import type { SourceImage } from '../sources/source-image.js';
import { readTextFile } from '../sources/text-file.js';
import type { FileOptions } from './import-job.js';

export interface Fingerprint {
  /** Of the bytes of the file and its sidecars. The first is the one to store. Earlier releases stored the others. */
  readonly contentHashes: readonly string[];
  readonly optionsHash: string;
}

/** Of each file that bears on an import, but for the image itself. */
export type SideDigests = Readonly<Partial<Record<SideFile, Buffer>>>;

type SideFile = keyof SidecarPaths | 'clip' | 'datumGrid';

/** In the order in which they are hashed. */
const SIDE_FILES: readonly SideFile[] = [
  'world',
  'prj',
  'auxXml',
  'mask',
  'qgisPoints',
  'mapInfoTab',
  'oziMap',
  'clip',
  'datumGrid',
];
const POINT_FILES: readonly SideFile[] = ['qgisPoints', 'mapInfoTab', 'oziMap'];
/** These count for the image by what the importer takes from them, and not by their bytes. */
const TEXT_SIDECARS: readonly SideFile[] = ['world', 'prj', 'auxXml', ...POINT_FILES];

const CHUNK_BYTES = 1 << 20;

const READ_FAILURES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder. Check the path.',
  EACCES: 'this user may not read it. Check its permissions.',
};

async function hashBytesOf(path: string, signal: AbortSignal | undefined): Promise<Buffer> {
  const hash = createHash('sha256');
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const file = await open(path);
  try {
    for (;;) {
      signal?.throwIfAborted();
      const { bytesRead } = await file.read(chunk);
      if (bytesRead === 0) return hash.digest();
      hash.update(chunk.subarray(0, bytesRead));
    }
  } finally {
    await file.close();
  }
}

/** `prefix` begins the message of a failure. */
async function digestOf(path: string, prefix: string, signal: AbortSignal | undefined): Promise<Buffer> {
  try {
    return await hashBytesOf(path, signal);
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    throw new Error(prefix + (READ_FAILURES[code] ?? `it cannot be read (${code}).`));
  }
}

/** One for each of the image's files. */
export async function digestImage(files: readonly LocalFile[], signal?: AbortSignal): Promise<Buffer[]> {
  const isScene = files.length > 1;
  const digests: Buffer[] = [];
  for (const { path } of files) digests.push(await digestOf(path, isScene ? `${path}: ` : '', signal));
  return digests;
}

/** In place of `digestImage`, for files that are not to be read whole. */
export function digestIdentity(files: readonly LocalFile[], address: string, identity: object): Buffer[] {
  const digest = Buffer.from(JSON.stringify([address, identity]));
  return files.map(() => digest);
}

/** A clip may be a box, and a missing file is reported when the image is opened. */
async function ifFile(option: string | undefined): Promise<string | undefined> {
  const stats = option ? await stat(option).catch(() => undefined) : undefined;
  return stats?.isFile() ? option : undefined;
}

export async function digestSideFiles(sidecars: SidecarPaths, options: FileOptions): Promise<SideDigests> {
  const paths = { ...sidecars, clip: await ifFile(options.clip), datumGrid: await ifFile(options.datumGrid) };
  const digests: Partial<Record<SideFile, Buffer>> = {};
  for (const name of SIDE_FILES) {
    const path = paths[name];
    if (path) digests[name] = await digestOf(path, `${path}: `, undefined);
  }
  return digests;
}

function digestsWithout(side: SideDigests, leftOut: readonly SideFile[]): Buffer[] {
  const counted = SIDE_FILES.filter((name) => !leftOut.includes(name));
  return counted.flatMap((name) => side[name] ?? []);
}

function hashOf(parts: readonly (Buffer | string)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part);
  return hash.digest('hex');
}

/** True for one that holds only the statistics that gdalinfo and QGIS leave. A malformed one is reported later. */
async function isIdle(auxXml: string): Promise<boolean> {
  try {
    return statesNothing(await parseAuxXml(await readTextFile(auxXml)));
  } catch {
    return false;
  }
}

/** The contents of a clip file or a datum grid count, and not the folder that it is in. */
function optionsHashOf(options: FileOptions): string {
  const clip = options.clip && basename(options.clip);
  const datumGrid = options.datumGrid && basename(options.datumGrid);
  const entries = Object.entries({ ...options, clip, datumGrid });
  const given = entries.filter(([, value]) => value !== undefined && value !== false);
  given.sort(([a], [b]) => (a < b ? -1 : 1));
  return hashOf([JSON.stringify(given)]);
}

export async function fingerprintOf(
  image: readonly Buffer[],
  side: SideDigests,
  { auxXml }: SidecarPaths,
  options: FileOptions,
): Promise<Fingerprint> {
  const contentHashWithout = (leftOut: readonly SideFile[]): string =>
    hashOf([...image, ...digestsWithout(side, leftOut)]);
  const idleFiles: SideFile[] = auxXml && (await isIdle(auxXml)) ? ['auxXml'] : [];
  const contentHashes = new Set([
    contentHashWithout(idleFiles),
    contentHashWithout([...idleFiles, ...POINT_FILES]),
    contentHashWithout(POINT_FILES),
  ]);
  return { contentHashes: [...contentHashes], optionsHash: optionsHashOf(options) };
}

/** It stays the same when a sidecar changes in a way that does not move or colour the image. */
export function imageHashOf(
  image: readonly Buffer[],
  side: SideDigests,
  { pixelToCrs, sourceCrs, look }: SourceImage,
): string {
  const taken: unknown[] = [pixelToCrs, sourceCrs.description, look];
  if (sourceCrs.bend) taken.push(sourceCrs.bend);
  return hashOf([...image, ...digestsWithout(side, TEXT_SIDECARS), JSON.stringify(taken)]);
}
