// Writes a file so that a failure leaves the earlier one as it was, and so that it never replaces imagery.
import { randomUUID } from 'node:crypto';
import {
  access,
  chmod,
  constants,
  open,
  readdir,
  realpath,
  rename,
  rm,
  stat,
  writeFile,
} from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { TerrawmsError } from '../runtime/errors.js';
import { hasEnded, removingAfterwards } from '../sources/temporary-file.js';
import type { TileStore } from '../tilestore/tile-store.js';
import { refuseProtectedFile } from './protected-files.js';

const FULL = 'Free some space, or write to another disk.';
const NOT_ALLOWED =
  'Name a file and a folder that you may write to, and close any program that has the file open.';
const ADVICE: Readonly<Record<string, string>> = {
  ENOSPC: `The disk is full. ${FULL}`,
  EDQUOT: `Your disk quota is used up. ${FULL}`,
  EFBIG: `The file is larger than the disk or your limits allow. ${FULL}`,
  ENOENT: 'Its folder does not exist. Create the folder first.',
  EISDIR: 'That is a folder. Name a file.',
};

/** Removes what a command that was killed has left. */
async function sweepPartialFiles(folder: string, prefix: string): Promise<void> {
  for (const name of await readdir(folder)) {
    if (
      name.startsWith(prefix) &&
      name.endsWith('.part') &&
      hasEnded(Number.parseInt(name.slice(prefix.length), 10))
    )
      await rm(join(folder, name));
  }
}

/** `write` gets an empty file beside the target, which takes the target's place when it is whole. */
async function replaceFile<Result>(
  path: string,
  store: TileStore,
  write: (partial: string) => Promise<Result>,
): Promise<Result> {
  const target = await realpath(path).catch(() => path);
  const earlier = await stat(target).catch(() => undefined);
  if (earlier && !earlier.isFile())
    throw new TerrawmsError('unwritable-file', `${path} is a folder or a device. Name a file.`);
  if (earlier) await access(target, constants.W_OK);
  const prefix = `.${basename(target).slice(-50)}.${hostname()}.`;
  await sweepPartialFiles(dirname(target), prefix).catch(() => undefined);
  // One process may write to one name twice at once.
  const partial = join(dirname(target), `${prefix}${process.pid}-${randomUUID().slice(0, 8)}.part`);
  return removingAfterwards(partial, async () => {
    await writeFile(partial, '');
    const result = await write(partial);
    const file = await open(partial, 'r+');
    await file.sync().finally(() => file.close());
    if (earlier) await chmod(partial, earlier.mode);
    // It may have been linked while the work went on.
    await refuseProtectedFile(path, store);
    await rename(partial, target);
    return result;
  });
}

function explain(path: string, error: NodeJS.ErrnoException): never {
  const { code = '', syscall } = error;
  throw syscall
    ? new TerrawmsError('unwritable-file', `Cannot write ${path} (${code}). ${ADVICE[code] ?? NOT_ALLOWED}`)
    : error;
}

export async function withOutputFile<Result>(
  path: string,
  store: TileStore,
  write: (partial: string) => Promise<Result>,
): Promise<Result> {
  await refuseProtectedFile(path, store);
  return replaceFile(path, store, write).catch((error) => explain(path, error));
}

export async function writeOutputFile(path: string, store: TileStore, data: Buffer): Promise<void> {
  await refuseProtectedFile(path, store);
  const earlier = await stat(path).catch(() => undefined);
  const mayRename = await realpath(path)
    .then((target) => access(dirname(target), constants.W_OK))
    .then(
      () => true,
      () => false,
    );
  // A pipe, a device, or a file in a folder that is not ours can only be written in place.
  const isInPlace = earlier && !(earlier.isFile() && mayRename);
  const writing = isInPlace
    ? writeFile(path, data)
    : replaceFile(path, store, (partial) => writeFile(partial, data));
  await writing.catch((error) => explain(path, error));
}
