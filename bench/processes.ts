// Starts, times and stops programs, and reads their memory.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { WebTile } from '../geo/web-tiles.js';

const DEBIAN_PACKAGES =
  'gdal-bin cgi-mapserver mapcache-cgi mapcache-tools lighttpd apache2-bin libapache2-mod-mapcache wrk mapproxy gunicorn postgresql postgresql-postgis postgresql-postgis-scripts';

const START_TIMEOUT_MS = 60_000;

export interface RunningServer {
  readonly name: string;
  /** The WMS address, ready for more parameters. */
  readonly wmsUrl: string;
  tileUrl?(tile: WebTile): string;
  /** Proportional set size of all its processes, which counts shared pages once. */
  memoryMb(): number;
  stop(): Promise<void>;
}

export function note(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** Runs a program to its end, and returns what it printed. */
export async function outputOf(
  program: string,
  args: readonly (string | number)[],
  env: NodeJS.ProcessEnv = {},
): Promise<string> {
  const { stdout } = await promisify(execFile)(program, args.map(String), {
    env: { ...process.env, ...env },
    maxBuffer: 2 ** 26,
  }).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? new Error(`${program} is missing. Install: ${DEBIAN_PACKAGES}`) : error;
  });
  return stdout;
}

/** Runs a program to its end, and returns the seconds that it took. */
export async function timed(...command: Parameters<typeof outputOf>): Promise<number> {
  const start = performance.now();
  await outputOf(...command);
  return (performance.now() - start) / 1000;
}

function readProc(pid: string | number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

/** The process and all that descend from it. */
function familyOf(root: number): number[] {
  const parents = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => [Number(pid), Number(/^PPid:\s+(\d+)/m.exec(readProc(pid, 'status'))?.[1])]);
  const family = [root];
  for (const member of family)
    family.push(...parents.filter(([, parent]) => parent === member).map(([pid]) => pid));
  return family;
}

export function memoryMbOf({ pid }: ChildProcess): number {
  const kilobytesOf = (member: number): number =>
    Number(/^Pss:\s+(\d+)/m.exec(readProc(member, 'smaps_rollup'))?.[1] ?? 0);
  return familyOf(pid as number).reduce((sum, member) => sum + kilobytesOf(member), 0) / 1024;
}

const started = new Set<ChildProcess>();

function killAll(pids: readonly number[]): void {
  for (const pid of pids) {
    try {
      process.kill(pid, 'SIGKILL');
    } catch {
      // It ended with its parent.
    }
  }
}

process.on('exit', () => killAll([...started].flatMap(({ pid }) => familyOf(pid as number))));

/** Starts a server, and waits until it answers. */
export async function launch(
  name: string,
  wmsUrl: string,
  [program, ...args]: readonly (string | number)[],
): Promise<RunningServer> {
  // Apache needs a session of its own, since it signals its whole process group. Linux shares the cores out by
  // session, so every server gets one.
  const child = spawn(String(program), args.map(String), {
    detached: true,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  await once(child, 'spawn').catch(() => {
    throw new Error(`${program} is missing. Install: ${DEBIAN_PACKAGES}`);
  });
  started.add(child);
  let log = '';
  child.stderr.on('data', (text) => (log = (log + text).slice(-2000)));
  const exited = once(child, 'exit').then(() => started.delete(child));
  const deadline = performance.now() + START_TIMEOUT_MS;
  while (
    !(await fetch(wmsUrl).then(
      (reply) => reply.arrayBuffer(),
      () => undefined,
    ))
  ) {
    if (child.exitCode !== null || performance.now() > deadline)
      throw new Error(`${name} did not start:\n${log}`);
    await sleep(10);
  }
  return {
    name,
    wmsUrl,
    memoryMb: () => memoryMbOf(child),
    async stop(): Promise<void> {
      const descendants = familyOf(child.pid as number).slice(1);
      child.kill();
      await exited;
      // lighttpd leaves its FastCGI processes behind.
      killAll(descendants);
    },
  };
}
