// Lists and unpacks zip archives. A file in one goes by the archive's path, a slash and its own name.
import { createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { crc32 } from 'node:zlib';
import { type Entry, openPromise } from 'yauzl';

/** The files of one image may unpack to this much, or to this many times their packed size if that is more. */
const UNPACKED_LIMIT = { bytes: 1e9, factor: 100 };

export function isArchiveName(path: string): boolean {
  return /\.(zip|kmz)$/i.test(path);
}

/** Undefined for a path that does not lead into an archive. */
export async function splitArchivePath(path: string): Promise<{ archive: string; name: string } | undefined> {
  for (const { index } of path.matchAll(/(?<=\.(?:zip|kmz))\//gi)) {
    const archive = path.slice(0, index);
    if ((await stat(archive).catch(() => undefined))?.isFile())
      return { archive, name: path.slice(index + 1) };
  }
  return undefined;
}

function explained(error: NodeJS.ErrnoException): Error {
  if (error.code === 'ENOSPC')
    return new Error('it could not be unpacked. Set TMPDIR to a folder with more room.');
  if (error.code === 'ENOENT') return new Error('there is no such file. Check the path.');
  const cause = error.message.split(/\.( |$)/)[0];
  return new Error(
    `the archive cannot be read (${cause}). Download it again, or unpack it and import the folder.`,
  );
}

async function readEntries(archive: string): Promise<Entry[]> {
  const entries: Entry[] = [];
  for await (const entry of (await openPromise(archive)).eachEntry())
    if (!entry.fileName.endsWith('/')) entries.push(entry);
  return entries;
}

/** Files come archive by archive, so one listing serves them all. */
let latest: { readonly identity: string; readonly entries: readonly Entry[] } | undefined;

/** An archive with a name that leads out of it is refused whole. */
export async function entriesOf(archive: string): Promise<readonly Entry[]> {
  try {
    const { mtimeMs, size } = await stat(archive);
    const identity = JSON.stringify([archive, mtimeMs, size]);
    const entries = latest?.identity === identity ? latest.entries : await readEntries(archive);
    latest = { identity, entries };
    return entries;
  } catch (error) {
    throw explained(error as Error);
  }
}

/** Straight into the folder, each under the last part of its name. */
export async function unpack(archive: string, entries: readonly Entry[], folder: string): Promise<void> {
  const total = (key: 'compressedSize' | 'uncompressedSize'): number =>
    entries.reduce((sum, entry) => sum + entry[key], 0);
  // yauzl stops any entry that runs past its stated size.
  if (
    total('uncompressedSize') >
    Math.max(UNPACKED_LIMIT.bytes, UNPACKED_LIMIT.factor * total('compressedSize'))
  )
    throw new Error(
      `it unpacks to ${(total('uncompressedSize') / 1e9).toFixed(1)} GB, over the limit of ${UNPACKED_LIMIT.bytes / 1e9} GB ` +
        `and ${UNPACKED_LIMIT.factor} times its packed size. If you trust it, unpack it and import the folder.`,
    );
  const zip = await openPromise(archive, { autoClose: false });
  try {
    for (const entry of entries) {
      if (entry.isEncrypted()) throw new Error('it has a password');
      let checksum = 0;
      const input = await zip.openReadStreamPromise(entry);
      const done = pipeline(input, createWriteStream(join(folder, basename(entry.fileName))));
      input.on('data', (chunk: Buffer) => (checksum = crc32(chunk, checksum)));
      await done;
      if (checksum !== entry.crc32) throw new Error(`${basename(entry.fileName)} has a wrong checksum`);
    }
  } catch (error) {
    throw explained(error as Error);
  } finally {
    zip.close();
  }
}
