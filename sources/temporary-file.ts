import { openSync } from 'node:fs';
import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';

/** With the host's name, since containers that share a folder do not see each other's processes. */
const PREFIX = `terrawms-unpack-${hostname()}-`;

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** Removes what imports that were killed have left. */
async function sweepStaleFolders(): Promise<void> {
  for (const name of await readdir(tmpdir())) {
    if (!name.startsWith(PREFIX) || !hasEnded(Number.parseInt(name.slice(PREFIX.length), 10))) continue;
    // It may be another user's, or another import may sweep it first.
    await rm(join(tmpdir(), name), { recursive: true }).catch(() => undefined);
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
  const folder = await mkdtemp(join(tmpdir(), `${PREFIX}${process.pid}-`)).catch((error: Error) => {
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
