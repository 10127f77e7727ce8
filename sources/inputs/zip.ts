// Lists and unpacks zip archives.
import { createWriteStream } from 'node:fs';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { crc32 } from 'node:zlib';
import { type Entry, openPromise } from 'yauzl';

/** The files of one image may unpack to this much, or to this many times their packed size if that is more. */
const UNPACKED_LIMIT = { bytes: 1e9, factor: 100 };

export function isArchiveName(path: string): boolean {
  return /\.(zip|kmz)$/i.test(path);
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

/** An archive with a name that leads out of it is refused whole. */
export async function readEntries(archive: string): Promise<readonly Entry[]> {
  try {
    const entries: Entry[] = [];
    const zip = await openPromise(archive);
    for await (const entry of zip.eachEntry()) {
      if (!entry.fileName.endsWith('/')) entries.push(entry);
    }
    return entries;
  } catch (error) {
    throw explained(error as Error);
  }
}

/** yauzl stops any entry that runs past its stated size, so the stated sizes can be trusted. */
function refuseZipBomb(entries: readonly Entry[]): void {
  let packedBytes = 0;
  let unpackedBytes = 0;
  for (const entry of entries) {
    packedBytes += entry.compressedSize;
    unpackedBytes += entry.uncompressedSize;
  }
  if (unpackedBytes <= Math.max(UNPACKED_LIMIT.bytes, UNPACKED_LIMIT.factor * packedBytes)) return;
  throw new Error(
    `it unpacks to ${(unpackedBytes / 1e9).toFixed(1)} GB, over the limit of ${UNPACKED_LIMIT.bytes / 1e9} GB ` +
      `and ${UNPACKED_LIMIT.factor} times its packed size. If you trust it, unpack it and import the folder.`,
  );
}

/** Straight into the folder, each under the last part of its name. */
export async function unpack(
  archive: string,
  entries: readonly Entry[],
  folder: string,
  signal?: AbortSignal,
): Promise<void> {
  refuseZipBomb(entries);
  const zip = await openPromise(archive, { autoClose: false });
  try {
    for (const entry of entries) {
      if (entry.isEncrypted()) throw new Error('it has a password');
      let checksum = 0;
      const input = await zip.openReadStreamPromise(entry);
      const done = pipeline(input, createWriteStream(join(folder, basename(entry.fileName))), { signal });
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
