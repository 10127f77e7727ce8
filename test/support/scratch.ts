import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const root = mkdtempSync(join(tmpdir(), 'terrawms-test-'));
process.on('exit', () => {
  try {
    rmSync(root, { recursive: true, force: true });
  } catch {
    // Windows keeps a file that a test has left open.
  }
});

/** A new folder that goes when the test process ends. */
export function scratchFolder() {
  return mkdtempSync(join(root, 'scratch-'));
}

/** A path in a folder of its own. */
export function scratchPath(name: string) {
  return join(scratchFolder(), name);
}
