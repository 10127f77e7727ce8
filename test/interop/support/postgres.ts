import { spawn } from 'node:child_process';
import {
  appendFileSync,
  chownSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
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
  /** The URL of a PgBouncer in transaction mode, with so many connections to the cluster for each role. */
  startPooler(connections: number): Promise<string>;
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
    async startPooler(connections) {
      const poolerPort = await freePort();
      const [settings, roles] = ['ini', 'roles'].map((ending) => join(folder, `${poolerPort}.${ending}`));
      const rows = (await cluster.sql('SELECT rolname FROM pg_roles')) as { rolname: string }[];
      writeFileSync(roles, rows.map(({ rolname }) => `"${rolname}" ""\n`).join(''));
      writeFileSync(
        settings,
        `[databases]\n* = host=127.0.0.1 port=${port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${poolerPort}\n` +
          `unix_socket_dir =\nauth_type = trust\nauth_file = ${roles}\npool_mode = transaction\ndefault_pool_size = ${connections}\n`,
      );
      const pooler = spawn('/usr/sbin/pgbouncer', ['-q', settings], { ...user, stdio: 'ignore' });
      process.on('exit', () => pooler.kill('SIGKILL'));
      pooler.unref();
      const waiting = `until pg_isready -q -h 127.0.0.1 -p ${poolerPort}; do sleep 0.05; done`;
      run('sh', ['-c', waiting], { timeout: 20_000 });
      return url.replace(`:${port}/`, `:${poolerPort}/`);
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
