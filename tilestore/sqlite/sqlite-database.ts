import { type Stats, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Access, Database, Dialect, Sql, SqlValue, Transaction } from '../sql/database.js';
import { releaseClosedFiles } from './closed-files.js';
import { cannotOpen, notAStore, SqliteConnection } from './sqlite-connection.js';
import { APPLICATION_ID } from './store-file.js';

const WRITER_RETRY_MS = 20;

const SQLITE: Dialect = {
  name: 'sqlite',
  hasRoundTrips: false,
  selectTiles: `
    SELECT pyramid.revision, wanted.key AS position, tile.checksum, tile.data
    FROM json_each($1) AS wanted
    LEFT JOIN pyramid ON pyramid.id = wanted.value ->> 0
    LEFT JOIN tile ON tile.pyramid_id = pyramid.id AND tile.scale = wanted.value ->> 1
      AND tile.x = wanted.value ->> 2 AND tile.y = wanted.value ->> 3`,
  selectSourcesIn:
    'SELECT id FROM source_box WHERE east >= $1 AND north >= $2 AND west <= $3 AND south <= $4',
};

/**
 * The driver never waits for the event loop, so a Ctrl+C could go unheard until after the commit. Signals are read
 * once in each turn, and the first of these waits may end within the current one.
 */
async function hearSignals(): Promise<void> {
  await nextTurn();
  await nextTurn();
}

export class SqliteDatabase implements Database {
  readonly dialect: Dialect = SQLITE;
  /** A query sees all that its connection has written, committed or not. So those outside a transaction have their own. */
  private readonly forQueries: SqliteConnection;
  private readonly forTransactions: SqliteConnection;
  /** A connection holds one transaction at a time. */
  private lastTransaction: Promise<unknown> = Promise.resolve();

  constructor(
    readonly name: string,
    private readonly access: Access,
    private readonly signal?: AbortSignal,
  ) {
    this.forQueries = new SqliteConnection(name, access);
    this.forTransactions = new SqliteConnection(name, access);
  }

  query<Row>(text: string, values?: readonly SqlValue[]): Promise<Row[]> {
    return this.forQueries.query(text, values);
  }

  async hasTables(sql: Sql = this): Promise<boolean> {
    if (this.access === 'read') {
      // A server outlives its file when someone deletes the store and starts again.
      const file = this.stat();
      const fileState = file && `${file.ino} ${file.size} ${file.mtimeMs}`;
      this.forQueries.followFile(fileState);
      this.forTransactions.followFile(fileState);
      await releaseClosedFiles();
      if (!file) return false;
    }
    const [{ id, tables }] = await sql.query<{ id: number; tables: number }>(
      'SELECT application_id AS id, (SELECT count(*) FROM sqlite_schema) AS tables FROM pragma_application_id',
    );
    if (tables > 0 && id !== APPLICATION_ID) throw notAStore(this.name);
    return tables > 0;
  }

  async changeSchema(work: (transaction: Transaction) => Promise<void>): Promise<void> {
    // With foreign keys on, rebuilding a table would delete the rows that refer to it. This is not transactional.
    await this.forTransactions.runScript('PRAGMA foreign_keys = OFF');
    await this.transaction('migrations', async (transaction) => {
      await transaction.runScript(`PRAGMA application_id = ${APPLICATION_ID}`);
      await work(transaction);
    }).finally(() => this.forTransactions.runScript('PRAGMA foreign_keys = ON'));
  }

  /** SQLite has one writer at a time, whatever the lock's name. */
  transaction<Result>(
    _lockName: string,
    work: (transaction: Transaction) => Promise<Result>,
  ): Promise<Result> {
    return this.inTurn(async () => {
      while (!this.forTransactions.tryToBegin())
        await sleep(WRITER_RETRY_MS, undefined, { signal: this.signal });
      return this.finish(async (transaction) => {
        const result = await work(transaction);
        await hearSignals();
        return result;
      });
    });
  }

  snapshot<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.inTurn(async () => {
      await this.forTransactions.runScript('BEGIN');
      return this.finish(work);
    });
  }

  async findFileDamage(): Promise<string[]> {
    const findings = await this.query<{ text: string }>(
      `SELECT integrity_check AS text FROM pragma_integrity_check
       UNION ALL SELECT DISTINCT 'a row of ' || "table" || ' has lost its ' || parent FROM pragma_foreign_key_check`,
    );
    return findings.flatMap(({ text }) => text.split('\n')).filter((line) => !/^(ok|\*\*\*.*)$/.test(line));
  }

  async close(): Promise<void> {
    this.forQueries.disconnect();
    this.forTransactions.disconnect();
    await releaseClosedFiles();
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.lastTransaction.then(work);
    this.lastTransaction = result.catch(() => undefined);
    return result;
  }

  private async finish<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    const connection = this.forTransactions;
    try {
      const result = await work(connection);
      await connection.runScript('COMMIT');
      return result;
    } finally {
      // After some errors, a full disk among them, SQLite has rolled back already.
      if (connection.isInTransaction) await connection.runScript('ROLLBACK');
    }
  }

  /** Undefined for a file that an import has yet to create. */
  private stat(): Stats | undefined {
    try {
      statSync(dirname(this.name));
      return statSync(this.name, { throwIfNoEntry: false });
    } catch {
      throw cannotOpen(this.name, this.access);
    }
  }
}
