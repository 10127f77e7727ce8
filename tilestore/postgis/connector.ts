import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import pg from 'pg';
import pgpass from 'pgpass';
import { allowSlowConnections } from '../../runtime/slow-connections.js';
import { allowBinaryRows } from './binary-rows.js';
import { NoPasswordError } from './explain-error.js';
import type { LibpqParameters } from './libpq-parameters.js';
import { tlsAttemptsOf } from './tls.js';

const CONNECTIONS = 4;
const CONNECT_TIMEOUT_SECONDS = 5;
/** Where the builds of libpq look when no host is given. */
const SOCKET_FOLDERS = ['/var/run/postgresql', '/tmp'];

const types = new pg.TypeOverrides();
// Revisions, counts and sizes all stay below 2^53.
types.setTypeParser(pg.types.builtins.INT8, Number);
// The types of the columns that are read in binary.
types.setTypeParser(pg.types.builtins.INT8, 'binary', (bytes: Buffer) => Number(bytes.readBigInt64BE()));
types.setTypeParser(pg.types.builtins.INT4, 'binary', (bytes: Buffer) => bytes.readInt32BE());
types.setTypeParser(pg.types.builtins.BYTEA, 'binary', (bytes: Buffer) => bytes);

function loginName(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    // A container may run as a number that no user has.
    return undefined;
  }
}

/** `pg` would read ~/.pgpass itself, but with a warning that it will stop doing so. */
function passwordFromFile(connection: object = {}): Promise<string> {
  return new Promise((resolve, reject) =>
    pgpass(connection, (password) => (password ? resolve(password) : reject(new NoPasswordError()))),
  );
}

/** With no host, psql uses a socket and earlier releases used localhost, so both are tried. */
function attemptsOf(parameters: LibpqParameters, port: number): pg.PoolConfig[] {
  const named = parameters.hostaddr ?? parameters.host;
  const sockets = SOCKET_FOLDERS.filter((folder) => existsSync(`${folder}/.s.PGSQL.${port}`));
  return (named ? [named] : [...sockets.slice(0, 1), 'localhost']).flatMap((host) => {
    const isPlain = host.startsWith('/') && parameters.channel_binding !== 'require';
    return (isPlain ? [{ ssl: false }] : tlsAttemptsOf(parameters)).map((attempt) => ({ ...attempt, host }));
  });
}

// `pg` gives nothing but text for the failures that it finds itself. Only these two functions read that text.

function lacksTls({ message }: Error): boolean {
  return message.includes('does not support SSL');
}

/** The server is away, starting or busy. That is no reason to go without TLS. */
function willPass({ code = '', message }: NodeJS.ErrnoException): boolean {
  return /^(ECONN|53|57)/.test(code) || /timeout|terminated/.test(message);
}

/** pg leaves the socket open after a login that fails on our side, as for want of a password. That would keep the process. */
class TidyClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config);
    allowBinaryRows(this);
  }

  override connect(): Promise<pg.Client>;
  override connect(callback: (error: Error) => void): void;
  override connect(callback?: (error: Error) => void): Promise<pg.Client> | undefined {
    if (!callback) return super.connect();
    super.connect((error: Error) => {
      if (error) this.connection.stream.destroy();
      callback(error);
    });
    return undefined;
  }
}

/** Lends connections. Where the parameters allow several ways to connect, it keeps to the first that works. */
export class Connector {
  private pools: readonly pg.Pool[];

  constructor(parameters: LibpqParameters, more: pg.PoolConfig) {
    allowSlowConnections();
    const port = Number(parameters.port ?? 5432);
    const seconds = Number(parameters.connect_timeout);
    const shared: pg.PoolConfig = {
      port,
      user: parameters.user ?? loginName(),
      password: parameters.password ?? passwordFromFile,
      database: parameters.dbname,
      options: parameters.options,
      application_name: parameters.application_name ?? 'terrawms',
      connectionTimeoutMillis: (seconds > 0 ? seconds : CONNECT_TIMEOUT_SECONDS) * 1000,
      max: CONNECTIONS,
      keepAlive: true,
      Client: TidyClient,
      types,
      ...more,
    };
    this.pools = attemptsOf(parameters, port).map((attempt) =>
      // An idle connection that breaks is replaced.
      new pg.Pool({ ...shared, ...attempt }).on('error', () => undefined),
    );
  }

  async connect(): Promise<pg.PoolClient> {
    const { pools } = this;
    const failures: Error[] = [];
    for (const pool of pools) {
      try {
        const client = await pool.connect();
        if (pool !== pools[0]) this.pools = [pool, ...pools.filter((other) => other !== pool)];
        return client;
      } catch (error) {
        failures.push(error as Error);
        if (willPass(error as Error)) break;
      }
    }
    throw failures.find((failure) => !lacksTls(failure)) ?? failures[0];
  }

  async close(): Promise<void> {
    await Promise.all(this.pools.map((pool) => pool.end()));
  }
}
