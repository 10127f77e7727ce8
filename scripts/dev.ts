// npm run dev: on every change, builds and runs again a terrawms command, or the tests that are named.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { watch } from 'node:fs';
import { buildAll, WATCHED_FOLDERS } from './build-all.js';

/** An editor saves a file in several steps. */
const SETTLE_MS = 150;

const given = process.argv.slice(2);
const isTest = /^(\.[/\\])?test([/\\]|$)/.test(given[0] ?? '');
const command = isTest
  ? [...process.execArgv, 'scripts/test.ts', ...given]
  : ['--enable-source-maps', 'dist/cli/main.js', ...(given.length > 0 ? given : ['demo'])];

let child: ChildProcess | undefined;

async function runAgain(): Promise<void> {
  if (child?.exitCode === null && child.signalCode === null && child.kill()) await once(child, 'exit');
  try {
    if (!isTest) await buildAll({ withTests: false });
    child = spawn(process.execPath, command, { stdio: 'inherit' });
  } catch {
    console.error('The build failed. Waiting for a change.');
  }
}

let running = runAgain();
let timer: NodeJS.Timeout | undefined;
for (const folder of WATCHED_FOLDERS) {
  watch(folder, { recursive: true }, () => {
    clearTimeout(timer);
    timer = setTimeout(() => (running = running.then(runAgain)), SETTLE_MS);
  });
}
