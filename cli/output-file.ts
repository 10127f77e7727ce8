// Writes a file so that a failure leaves the earlier one as it was.
import { access, chmod, constants, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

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

async function replaceFile(path: string, data: Buffer): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const earlier = await stat(target).catch(() => undefined);
  const mayRename = await access(dirname(target), constants.W_OK).then(
    () => true,
    () => false,
  );
  // A pipe, a device, or a file in a folder that is not ours can only be written in place.
  if (earlier && !(earlier.isFile() && mayRename)) return writeFile(target, data);
  if (earlier) await access(target, constants.W_OK);
  const partial = join(dirname(target), `.${basename(target).slice(-50)}.${process.pid}.part`);
  try {
    await writeFile(partial, data, { flush: true });
    if (earlier) await chmod(partial, earlier.mode);
    await rename(partial, target);
  } finally {
    await rm(partial, { force: true });
  }
}

export function writeOutputFile(path: string, data: Buffer): Promise<void> {
  return replaceFile(path, data).catch(({ code = '' }: NodeJS.ErrnoException) => {
    throw new Error(`Cannot write ${path} (${code}). ${ADVICE[code] ?? NOT_ALLOWED}`);
  });
}
