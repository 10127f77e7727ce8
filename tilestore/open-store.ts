import { TerrawmsError } from '../runtime/errors.js';
import { ForeignReplicaError, StoreUnavailableError } from './errors.js';
import type { Access, Database } from './sql/database.js';
import { migrate, schemaState } from './sql/migrations.js';
import { ReadHost } from './sql/read-hosts.js';
import { sqlStore } from './sql/sql-store.js';
import type { TileStore } from './tile-store.js';

/** Hears that a store was upgraded. A command says so on stderr, but a library must not print. */
type Announce = (message: string) => void;

const SILENT: Announce = () => undefined;
const SERVER_QUERY_TIMEOUT_MS = 5000;

function isPostgresUrl(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}

/** Only the driver in use is loaded. */
async function connect(
  location: string,
  access: Access,
  queryTimeoutMs?: number,
  signal?: AbortSignal,
): Promise<Database> {
  if (isPostgresUrl(location)) {
    const { PostgisDatabase } = await import('./postgis/postgis-database.js');
    return new PostgisDatabase(location, access, queryTimeoutMs, signal);
  }
  // Never echoed: it may hold a password.
  if (/^[a-z][\w+:-]+:\/|:\/\/|(^|\/\/)[^/\\]{2,}:[^/]*@|^$|\bpassword=/i.test(location)) {
    throw new TerrawmsError(
      'invalid-option',
      'A store is the path of a SQLite file, or a URL like postgres://user@host/database.',
    );
  }
  const { SqliteDatabase } = await import('./sqlite/sqlite-database.js');
  return new SqliteDatabase(location, access, signal);
}

async function upgrade(location: string, announce: Announce): Promise<void> {
  const database = await openDatabase(location, 'write', announce).catch((error: Error) => {
    throw new TerrawmsError(
      'store-unavailable',
      `The store is from an earlier release, and upgrading it failed. ${error.message} ` +
        'Run "terrawms layers" once as a user who may write to it.',
      { cause: error },
    );
  });
  await database.close();
}

/** A writer creates the tables. A reader never does, but it has an older release's upgraded. */
async function bringUpToDate(
  database: Database,
  location: string,
  access: Access,
  announce: Announce,
): Promise<void> {
  if (access === 'write') await migrate(database, announce);
  else if ((await schemaState(database)) === 'old') await upgrade(location, announce);
}

/** Closes what was opened if it cannot be made ready. */
async function readied<Opened extends Pick<Database, 'close'>>(
  opened: Opened,
  ready: Promise<unknown>,
): Promise<Opened> {
  try {
    await ready;
    return opened;
  } catch (error) {
    await opened.close();
    throw error;
  }
}

export async function openDatabase(
  location: string,
  access: Access,
  announce: Announce = SILENT,
  signal?: AbortSignal,
): Promise<Database> {
  const database = await connect(location, access, undefined, signal);
  return readied(database, bringUpToDate(database, location, access, announce));
}

/** Read-only. Where there is no store it fails, and does not take that for an empty one. */
export async function withExistingDatabase<Result>(
  location: string,
  announce: Announce | undefined,
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  const database = await openDatabase(location, 'read', announce);
  try {
    if (!(await database.hasTables()))
      throw new TerrawmsError('not-found', `There is no store at ${database.name}. Name one with --store.`);
    return await work(database);
  } finally {
    await database.close();
  }
}

/** `location` is a SQLite file's path or a postgres:// URL. The signal ends a wait for another writer. */
export async function openStore(
  location: string,
  access: Access,
  announce?: Announce,
  signal?: AbortSignal,
): Promise<TileStore> {
  return sqlStore(await openDatabase(location, access, announce, signal));
}

/** A server would pass over a replica of another store for ever, and nobody would know why. One that is down may start later. */
async function checkReplicas(
  database: Database,
  replicas: readonly Database[],
  warn: (message: string) => void,
): Promise<void> {
  const primary = new ReadHost(database);
  await primary.readRevision();
  for (const outcome of await Promise.allSettled(
    replicas.map((replica) => new ReadHost(replica, primary).readRevision()),
  )) {
    if (outcome.status === 'fulfilled') continue;
    if (outcome.reason instanceof ForeignReplicaError) throw outcome.reason;
    warn(`A replica is left out until it answers. ${outcome.reason.message}`);
  }
}

/** Read-only, with no patience for a silent host. It opens if the primary or any replica answers. */
export async function openServedStore(
  location: string,
  replicaUrls: readonly string[],
  warn: (message: string) => void = () => undefined,
  announce: Announce = SILENT,
): Promise<TileStore> {
  if (replicaUrls.length > 0 && ![location, ...replicaUrls].every(isPostgresUrl)) {
    throw new TerrawmsError(
      'invalid-option',
      '--replica needs postgres:// URLs, for the replicas and for --store.',
    );
  }
  const [primary, ...replicas] = await Promise.all(
    [location, ...replicaUrls].map((host) => connect(host, 'read', SERVER_QUERY_TIMEOUT_MS)),
  );
  const store = sqlStore(primary, replicas);
  const ready = bringUpToDate(primary, location, 'read', announce).then(
    () => checkReplicas(primary, replicas, warn),
    async (error: unknown) => {
      if (!(error instanceof StoreUnavailableError) || replicas.length === 0) throw error;
      await store.readRevision();
    },
  );
  return readied(store, ready);
}
