// The driver has no call to finalize a statement, and lets go of a closed file only when its statements are collected.
// They are too small to make V8 collect, so a process that opens stores again and again would run out of descriptors.
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** A collection stops the whole thread, so it waits for this many. Windows cannot delete or move an open file at all. */
const MOST_HELD_FILES = process.platform === 'win32' ? 0 : 16;

let heldFiles = 0;
let collectGarbage: (() => void) | undefined;

function findCollector(): () => void {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  setFlagsFromString('--no-expose-gc');
  return collect;
}

export function noteClosedFile(): void {
  heldFiles++;
}

/** Unless there are no more than `tolerated` of them. */
export async function releaseClosedFiles(tolerated: number = MOST_HELD_FILES): Promise<void> {
  if (heldFiles <= tolerated) return;
  heldFiles = 0;
  collectGarbage ??= findCollector();
  collectGarbage();
  // Native objects are freed on a later turn. On a busy machine the timer alone can fire before that.
  await sleep(1);
  await nextTurn();
}
