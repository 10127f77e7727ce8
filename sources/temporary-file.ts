// Temporary folders and files, which outlive neither Ctrl-C nor, for long, a kill.
import { chmodSync, existsSync, mkdtempSync, openSync, renameSync, rmSync, unlinkSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';

/** With the host's name, since containers that share a folder do not see each other's processes. */
const PREFIX = `terrawms-unpack-${hostname()}-`;

export function hasEnded(pid: number): boolean {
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

const REMOVAL_ATTEMPTS = 4;
const livePaths = new Set<string>();

/** For a process that is about to end, in the middle of its work. */
export function removeTemporaryPaths(): void {
  for (const path of livePaths) forget(path);
}

function forget(path: string): void {
  // A write that is under way can add a file after the folder was listed. Node's own retries do not list it again.
  for (let attempt = 0; attempt < REMOVAL_ATTEMPTS && existsSync(path); attempt++) {
    try {
      rmSync(path, { recursive: true, force: true });
    } catch {
      // Windows keeps a folder while any program has a file in it open. A later import sweeps it.
    }
  }
  livePaths.delete(path);
}

function newFolder(): string {
  try {
    return mkdtempSync(join(tmpdir(), `${PREFIX}${process.pid}-`));
  } catch (error) {
    throw new Error(
      `it must be unpacked in a temporary folder (${(error as Error).message}). Set TMPDIR to one.`,
    );
  }
}

/** Removes the file or folder when the work has ended, or at `removeTemporaryPaths`. */
export async function removingAfterwards<Result>(path: string, work: () => Promise<Result>): Promise<Result> {
  livePaths.add(path);
  try {
    return await work();
  } finally {
    forget(path);
  }
}

export async function withTemporaryFolder<Result>(use: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = newFolder();
  return removingAfterwards(folder, async () => {
    swept ??= sweepStaleFolders().catch(() => undefined);
    await swept;
    return use(folder);
  });
}

/**
 * A descriptor of a file that has no name, so that the system frees it however the process ends.
 * `write` fills the file beforehand, for writers that need a path.
 */
export function openTemporaryFile(name: string, write?: (path: string) => Promise<unknown>): Promise<number> {
  return withTemporaryFolder(async (folder) => {
    const path = join(folder, name);
    await write?.(path);
    const descriptor = openSync(path, write ? 'r' : 'w+');
    // Windows lets an open file be moved and deleted, but not its folder be removed.
    const outside = `${folder}-${name}`;
    chmodSync(path, 0o600);
    renameSync(path, outside);
    unlinkSync(outside);
    return descriptor;
  });
}
