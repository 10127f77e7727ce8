// npm test: builds, then runs each test file in a plain Node process, as many at once as there are cores.
// tap's own runner adds a second to every file, for loaders that compiled tests do not need.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, relative } from 'node:path';
import { buildAll, filesIn } from './build-all.js';

const INTEROP = join('test', 'interop');
const TIMEOUT_SECONDS = { plain: 120, interop: 600 };
/** Node parses that file in every process, and the tests start hundreds. */
const NO_EXTRA_AUTHORITIES = { NODE_EXTRA_CA_CERTS: undefined };
/** These start the real command, a few hundred times. */
const CLI = join('test', 'cli');
/** The test files keep every core busy already, so V8's helper threads would only add work. */
const NODE_FLAGS = ['--enable-source-maps', '--v8-pool-size=1'];

function testFilesOf(paths: readonly string[]): string[] {
  const isTest = (path: string): boolean => path.endsWith('.test.ts');
  if (paths.length === 0)
    return filesIn('test').filter(
      (path) => isTest(path) && !path.startsWith(INTEROP) && !path.startsWith(CLI),
    );
  return paths.flatMap((path) => {
    const found = existsSync(path)
      ? (statSync(path).isDirectory() ? filesIn(path) : [path]).filter(isTest)
      : [];
    if (found.length === 0)
      throw new Error(`${path} is neither a .test.ts file nor a folder that holds one.`);
    return found.map((file) => relative('.', file));
  });
}

/** Prints a line for a file that passes, and all but the passing assertions of one that fails. */
async function runFile(path: string): Promise<{ passed: number; failed: number }> {
  const isInterop = path.startsWith(INTEROP);
  const seconds = TIMEOUT_SECONDS[isInterop ? 'interop' : 'plain'];
  const startedAt = performance.now();
  const child = spawn(process.execPath, [...NODE_FLAGS, join('dist', path.replace(/ts$/, 'js'))], {
    env: { ...process.env, ...(isInterop ? {} : NO_EXTRA_AUTHORITIES), TAP_TIMEOUT: String(seconds) },
    stdio: ['ignore', 'pipe', 'pipe'],
    // tap's timer cannot end a test that never yields.
    timeout: (seconds + 10) * 1000,
    killSignal: 'SIGKILL',
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (text) => (output += text));
  const [code, signal] = await once(child, 'close');
  const countOf = (word: string): number =>
    Number(new RegExp(`^# \\{ total.* ${word}: (\\d+)`, 'm').exec(output)?.[1] ?? 0);
  const passed = countOf('pass');
  const failures = countOf('fail');
  const isOk = code === 0 && passed > 0;
  if (!isOk)
    console.log(`${output.replace(/^\s*(ok \d+|1\.\.\d+).*\n/gm, '')}It ended with ${signal ?? code}.`);
  console.log(`${isOk ? 'ok  ' : 'FAIL'} ${path} (${((performance.now() - startedAt) / 1000).toFixed(1)} s)`);
  return { passed, failed: isOk ? 0 : Math.max(failures, 1) };
}

const waiting = testFilesOf(process.argv.slice(2));
await buildAll({ withTests: true });
const total = { passed: 0, failed: 0 };
await Promise.all(
  Array.from({ length: availableParallelism() }, async () => {
    for (let path = waiting.shift(); path; path = waiting.shift()) {
      const { passed, failed } = await runFile(path);
      total.passed += passed;
      total.failed += failed;
    }
  }),
);
console.log(`${total.passed} passed, ${total.failed} failed`);
process.exitCode = total.failed > 0 ? 1 : 0;
