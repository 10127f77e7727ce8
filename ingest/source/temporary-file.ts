import { openSync } from 'node:fs';
import { lstat, mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const PREFIX = 'terrawms-unpack-';
/** Far longer than a file takes to unpack, so a folder this old was left by a killed import. */
const STALE_AFTER_MS = 6 * 3600 * 1000;

async function sweepStaleFolders(): Promise<void> {
  for (const name of await readdir(tmpdir())) {
    if (!name.startsWith(PREFIX)) continue;
    const folder = join(tmpdir(), name);
    await lstat(folder)
      .then(({ mtimeMs }) =>
        Date.now() - mtimeMs > STALE_AFTER_MS ? rm(folder, { recursive: true }) : undefined,
      )
      // Another user's, or another import swept it first.
      .catch(() => undefined);
  }
}

let swept: Promise<void> | undefined;

/**
 * A descriptor of a file that has no name, so that the system frees it however the process ends.
 * `write` fills the file beforehand, for writers that need a path.
 */
export async function openTemporaryFile(
  name: string,
  write?: (path: string) => Promise<unknown>,
): Promise<number> {
  const folder = await mkdtemp(join(tmpdir(), PREFIX)).catch((error: Error) => {
    throw new Error(`it must be unpacked in a temporary folder (${error.message}). Set TMPDIR to one.`);
  });
  try {
    swept ??= sweepStaleFolders().catch(() => undefined);
    await swept;
    const path = join(folder, name);
    await write?.(path);
    return openSync(path, write ? 'r' : 'w+');
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
