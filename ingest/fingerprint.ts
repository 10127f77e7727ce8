import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import { inputFilesOf } from '../sources/input-files.js';
import type { SourceOptions } from '../sources/source-options.js';
import type { Fingerprint } from '../tilestore/tile-store.js';

/** The options that change what a file becomes. */
export interface FileOptions extends Omit<SourceOptions, 'stretch'> {
  readonly lossless?: boolean;
  /** YYYY-MM-DD. It overrides the file's own. */
  readonly date?: string;
}

const CHUNK_BYTES = 1 << 20;

const READ_FAILURES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder. Check the path.',
  EACCES: 'this user may not read it. Check its permissions.',
};

async function hashFile(path: string): Promise<Buffer> {
  const hash = createHash('sha256');
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const file = await open(path);
  try {
    for (let read = await file.read(chunk); read.bytesRead > 0; read = await file.read(chunk)) {
      hash.update(chunk.subarray(0, read.bytesRead));
    }
  } finally {
    await file.close();
  }
  return hash.digest();
}

/** Stores keep these, so the recipe is fixed: an option that is not given leaves the hash as it was. */
export async function fingerprintOf(path: string, options: FileOptions): Promise<Fingerprint> {
  const content = createHash('sha256');
  for (const input of await inputFilesOf(path, options)) {
    const digest = await hashFile(input).catch((error: NodeJS.ErrnoException) => {
      const cause = READ_FAILURES[error.code ?? ''] ?? `it cannot be read (${error.code}).`;
      throw new Error(input === path ? cause : `${input}: ${cause}`);
    });
    content.update(digest);
  }
  // The contents of a clip file or a datum grid count, not the folder that they are in.
  const { clip, datumGrid } = options;
  const given = Object.entries({
    ...options,
    clip: clip && basename(clip),
    datumGrid: datumGrid && basename(datumGrid),
  })
    .filter(([, value]) => value !== undefined && value !== false)
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    contentHash: content.digest('hex'),
    optionsHash: createHash('sha256').update(JSON.stringify(given)).digest('hex'),
  };
}
