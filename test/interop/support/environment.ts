import { type ExecFileSyncOptions, execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { scratchFolder } from '../../support/scratch.js';

// GDAL would otherwise write into the working directory.
process.env.GDAL_DEFAULT_WMS_CACHE_PATH = scratchFolder();

/** A path in the reference data. A missing folder fails the test: interop tests never skip. */
export function reference(...parts: string[]): string {
  const root = process.env.TERRAWMS_REFERENCE_DATA;
  if (!root || !existsSync(join(root, 'data'))) {
    throw new Error('Set TERRAWMS_REFERENCE_DATA to the reference data folder (see CONTRIBUTING.md).');
  }
  return resolve(root, ...parts);
}

/** Runs an installed program to its end and returns what it printed. */
export function run(
  program: string,
  args: readonly unknown[],
  options: Omit<ExecFileSyncOptions, 'encoding'> = {},
): string {
  try {
    return execFileSync(program, args.map(String), { encoding: 'utf8', stdio: 'pipe', ...options });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT')
      throw new Error(`${program} is not installed; .ci/run lists the packages.`);
    throw error;
  }
}

/** Debian's own Python, the one that sees the python3-* packages. */
export const PYTHON = '/usr/bin/python3';
