import { readdirSync, readFileSync } from 'node:fs';
import { TerrawmsError } from '../../runtime/errors.js';
import type { Database, Sql } from './database.js';

/** The files in order: the nth brings a store to schema version n. Released ones never change. */
function migrationFiles(database: Database): URL[] {
  const folder = new URL(`../../../migrations/${database.dialect.name}/`, import.meta.url);
  return readdirSync(folder)
    .filter((name) => name.endsWith('.sql'))
    .sort()
    .map((name) => new URL(name, folder));
}

async function readVersion(sql: Sql): Promise<number> {
  const [row] = await sql.query<{ schema_version: number }>('SELECT schema_version FROM store');
  return row.schema_version;
}

/** Throws for a store from a newer release, whose rows this one might misread. */
export async function schemaState(database: Database): Promise<'missing' | 'old' | 'current'> {
  if (!(await database.hasTables())) return 'missing';
  const version = await readVersion(database);
  const latest = migrationFiles(database).length;
  if (version > latest) {
    throw new TerrawmsError(
      'store-unavailable',
      `The store ${database.name} was written by a newer terrawms (format ${version}; this one reads up to ` +
        `${latest}). Upgrade terrawms to open it.`,
    );
  }
  return version < latest ? 'old' : 'current';
}

/** Brings the store up to date in one transaction. Of two that start at once, the second finds it done. */
export async function migrate(database: Database, announce: (message: string) => void): Promise<void> {
  if ((await schemaState(database)) === 'current') return;
  let upgrade: string | undefined;
  await database.changeSchema(async (transaction) => {
    const isCreated = await database.hasTables(transaction);
    const files = migrationFiles(database);
    const found = isCreated ? await readVersion(transaction) : 0;
    if (found > 0 && found < files.length) upgrade = `from format ${found} to ${files.length}`;
    for (let version = found; version < files.length; version++) {
      await transaction.runScript(readFileSync(files[version], 'utf8'));
      await transaction.query('UPDATE store SET schema_version = $1', [version + 1]);
    }
  });
  if (upgrade)
    announce(`Upgraded the store ${database.name} ${upgrade}. Restart any servers of an earlier release.`);
}
