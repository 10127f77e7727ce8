import { appendFileSync, chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { freePort } from '../../../server/process/free-port.js';
import { run } from './environment.js';

const DEBIAN_VERSIONS = '/usr/lib/postgresql';

/** Runs one of PostgreSQL's programs as the cluster's user. */
type Tool = (name: string, args: readonly unknown[], options?: { input?: string }) => string;

/** Typed, because the benchmark uses it too. */
export interface Cluster {
  readonly port: number;
  readonly url: string;
  readonly tool: Tool;
  /** The URL of a new, empty store: a schema of its own. */
  newStoreUrl(): string;
  start(): void;
  /** "immediate" is a crash. */
  stop(mode?: 'immediate' | 'fast'): void;
  sql(text: string, values?: unknown[]): Promise<unknown[]>;
  startReplica(): Promise<Cluster>;
}

/** Debian keeps the server's programs off the PATH. */
function programPath(name: string): string {
  const versions = existsSync(DEBIAN_VERSIONS)
    ? readdirSync(DEBIAN_VERSIONS).sort((a, b) => Number(b) - Number(a))
    : [];
  return versions.map((version) => join(DEBIAN_VERSIONS, version, 'bin', name)).find(existsSync) ?? name;
}

/** PostgreSQL refuses to run as root. */
function serverUser(): { uid?: number; gid?: number } {
  return process.getuid?.() === 0
    ? { uid: Number(run('id', ['-u', 'postgres'])), gid: Number(run('id', ['-g', 'postgres'])) }
    : {};
}

async function startCluster(fill: (tool: Tool, data: string) => void): Promise<Cluster> {
  const user = serverUser();
  const folder = mkdtempSync(join(tmpdir(), 'terrawms-pg-'));
  if (user.uid && user.gid) chownSync(folder, user.uid, user.gid);
  const data = join(folder, 'data');
  const tool: Tool = (name, args, options) =>
    run(programPath(name), args, { ...user, cwd: folder, ...options });
  const port = await freePort();
  fill(tool, data);
  appendFileSync(
    join(data, 'postgresql.conf'),
    `\nlisten_addresses = '127.0.0.1'\nport = ${port}\nunix_socket_directories = ''\nfsync = off\n`,
  );
  let isRunning = false;
  let stores = 0;
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  const cluster: Cluster = {
    port,
    url,
    tool,
    newStoreUrl: () => `${url}?schema=store_${++stores}`,
    start() {
      tool('pg_ctl', ['start', '-w', '-D', data, '-l', join(folder, 'log')]);
      isRunning = true;
    },
    stop(mode = 'immediate') {
      if (isRunning) tool('pg_ctl', ['stop', '-w', '-D', data, '-m', mode]);
      isRunning = false;
    },
    async sql(text, values) {
      const client = new pg.Client(url);
      await client.connect();
      return (await client.query(text, values).finally(() => client.end())).rows;
    },
    startReplica: () =>
      startCluster((tool, data) =>
        tool('pg_basebackup', ['-d', url, '-D', data, '-R', '-c', 'fast', '--no-sync']),
      ),
  };
  process.on('exit', () => {
    cluster.stop();
    rmSync(folder, { recursive: true, force: true });
  });
  cluster.start();
  return cluster;
}

/** A throwaway PostgreSQL on loopback, which ends with this process. */
export function startPostgres(): Promise<Cluster> {
  return startCluster((tool, data) =>
    tool('initdb', [
      '-D',
      data,
      '-U',
      'postgres',
      '-A',
      'trust',
      '-E',
      'UTF8',
      '--locale=C.UTF-8',
      '--no-sync',
    ]),
  );
}
