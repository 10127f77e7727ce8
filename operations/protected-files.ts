// Keeps a command's output from taking the place of imagery.

import type { BigIntStats } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { TerrawmsError } from '../runtime/errors.js';
import { isTiff } from '../sources/formats/tiff/directory.js';
import { isRemote } from '../sources/remote/address.js';
import { isStoreHeader, SQLITE_HEADER_BYTES } from '../tilestore/sqlite/store-file.js';
import type { TileStore } from '../tilestore/tile-store.js';

function statOf(path: string): Promise<BigIntStats | undefined> {
  return stat(path, { bigint: true }).catch(() => undefined);
}

/** By the file itself, since symbolic links, hard links and a disk that ignores case all give it other names. */
async function isSameFile(file: BigIntStats, path: string): Promise<boolean> {
  const other = await statOf(path);
  return other?.dev === file.dev && other.ino === file.ino;
}

async function readHead(path: string): Promise<Buffer> {
  const file = await open(path);
  try {
    const { buffer } = await file.read(Buffer.alloc(SQLITE_HEADER_BYTES));
    return buffer;
  } finally {
    await file.close();
  }
}

/** What the file at `path` is, if it must stay. */
async function reasonToKeep(path: string, store: TileStore): Promise<string | undefined> {
  const file = await statOf(path);
  if (!file?.isFile()) return undefined;
  // Before any read: closing a descriptor of the store's file would drop this process's locks on it.
  for (const ending of ['', '-wal', '-shm']) {
    if (await isSameFile(file, store.name + ending)) return 'the store itself';
  }
  const head = await readHead(path).catch(() => undefined);
  if (head && isStoreHeader(head)) return 'a terrawms store';
  if (head && !isTiff(head)) return undefined;
  for await (const { layerName, address } of store.listLinks()) {
    if (!isRemote(address) && (await isSameFile(file, address)))
      return `linked into layer ${layerName}, which has no other copy of it`;
  }
  return undefined;
}

export async function refuseProtectedFile(path: string, store: TileStore): Promise<void> {
  const reason = await reasonToKeep(path, store);
  if (reason)
    throw new TerrawmsError(
      'unwritable-file',
      `${path} is ${reason}, so it was left as it is. Name another file with -o.`,
    );
}
