import type { Access, Database } from './sql/database.js';
import { migrate, schemaState } from './sql/migrations.js';
import { sqlStore } from './sql/sql-store.js';
import type { TileStore } from './tile-store.js';

/** Only the driver in use is loaded. */
async function connect(location: string, access: Access, queryTimeoutMs?: number): Promise<Database> {
  if (/^postgres(ql)?:\/\//i.test(location)) {
    const { PostgisDatabase } = await import('./postgis/postgis-database.js');
    return new PostgisDatabase(location, access, queryTimeoutMs);
  }
  // Never echoed: it may hold a password.
  if (/^[a-z][\w+:-]+:\/|^$|\bpassword=/i.test(location)) {
    throw new Error('A store is the path of a SQLite file, or a URL like postgres://user@host/database.');
  }
  const { SqliteDatabase } = await import('./sqlite/sqlite-database.js');
  return new SqliteDatabase(location, access);
}

async function upgrade(location: string): Promise<void> {
  const database = await openDatabase(location, 'write').catch((error: Error) => {
    throw new Error(
      `The store is from an earlier release, and upgrading it failed. ${error.message} ` +
        'Run "terrawms layers" once as a user who may write to it.',
    );
  });
  await database.close();
}

/** A writer creates the tables. A reader never does, but it has an older release's upgraded. */
export async function openDatabase(
  location: string,
  access: Access,
  queryTimeoutMs?: number,
): Promise<Database> {
  const database = await connect(location, access, queryTimeoutMs);
  try {
    if (access === 'write') await migrate(database);
    else if ((await schemaState(database)) === 'old') await upgrade(location);
    return database;
  } catch (error) {
    await database.close();
    throw error;
  }
}

/** `location` is a SQLite file's path or a postgres:// URL. */
export async function openStore(location: string, access: Access): Promise<TileStore> {
  return sqlStore(await openDatabase(location, access));
}
