import { accessSync, constants, existsSync, type Stats, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { DatabaseSync, type DatabaseSyncInstance, type StatementSyncInstance } from '@photostructure/sqlite';
import { DamagedFileError, StoreUnavailableError } from '../errors.js';
import type { Access, Database, Dialect, Sql, SqlValue, Transaction } from '../sql/database.js';

/** "TWMS", in the file's header. */
const APPLICATION_ID = 0x54574d53;
/** In WAL mode a reader waits only for moments, such as another process's recovery after a crash. */
const BUSY_TIMEOUT_MS = 5000;
const WRITER_RETRY_MS = 20;

const SQLITE: Dialect = {
  name: 'sqlite',
  selectTiles: `
    SELECT pyramid.revision, wanted.key AS position, tile.checksum, tile.data
    FROM json_each($1) AS wanted
    LEFT JOIN pyramid ON pyramid.id = wanted.value ->> 0
    LEFT JOIN tile ON tile.pyramid_id = pyramid.id AND tile.scale = wanted.value ->> 1
      AND tile.x = wanted.value ->> 2 AND tile.y = wanted.value ->> 3`,
  selectSourcesIn:
    'SELECT id FROM source_box WHERE east >= $1 AND north >= $2 AND west <= $3 AND south <= $4',
};

// Errors are known by SQLite's own texts, since the driver drops the code of one that comes while rows are read.
const BUSY = 'database is locked';
const ADVICE: readonly (readonly [text: string, advice: string])[] = [
  [BUSY, 'Try again.'],
  [
    'readonly database',
    'Let this user write to the file, to its folder, and to any -wal and -shm files beside it.',
  ],
  ['disk I/O error', 'Check that the disk works and is not full, and run the command again.'],
  ['disk is full', 'Free some disk space and run the command again.'],
  ['unable to open', 'Check the permissions of the file and its folder.'],
];

/** The driver lets go of a closed file only when its statements are collected, and Windows cannot delete or move an open file. */
export async function releaseClosedFiles(): Promise<void> {
  if (process.platform !== 'win32') return;
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  // Native objects are freed on a later turn.
  await sleep(1);
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/**
 * The driver's interface is that of `node:sqlite`. The engine must be 3.51.3 or
 * later: in earlier ones, a checkpoint that races with another process's write can corrupt the file.
 */
export class SqliteDatabase implements Database {
  readonly dialect: Dialect = SQLITE;
  private connection: DatabaseSyncInstance | undefined;
  private fileState: string | undefined;
  private readonly statements = new Map<string, StatementSyncInstance>();
  /** The connection holds one transaction at a time. */
  private lastTransaction: Promise<unknown> = Promise.resolve();

  constructor(
    readonly name: string,
    private readonly access: Access,
  ) {}

  async query<Row>(text: string, values: readonly SqlValue[] = []): Promise<Row[]> {
    return this.using((connection) => {
      let statement = this.statements.get(text);
      if (!statement) {
        statement = connection.prepare(text.replace(/\$(\d+)/g, '?$1'));
        this.statements.set(text, statement);
      }
      const rows = statement.all(...values);
      for (const row of rows) {
        for (const column in row) {
          const value = row[column];
          if (value instanceof Uint8Array)
            row[column] = Buffer.from(value.buffer, value.byteOffset, value.length);
        }
      }
      return rows;
    });
  }

  async runScript(script: string): Promise<void> {
    this.using((connection) => connection.exec(script));
  }

  async hasTables(): Promise<boolean> {
    if (this.access === 'read' && !this.connection?.isTransaction) {
      // A server outlives its file when someone deletes the store and starts again.
      const file = this.stat();
      const fileState = file && `${file.ino} ${file.size} ${file.mtimeMs}`;
      if (fileState !== this.fileState) this.disconnect();
      this.fileState = fileState;
      if (!file) return false;
    }
    const [{ id, tables }] = await this.query<{ id: number; tables: number }>(
      'SELECT application_id AS id, (SELECT count(*) FROM sqlite_schema) AS tables FROM pragma_application_id',
    );
    if (tables > 0 && id !== APPLICATION_ID) throw this.notAStore();
    return tables > 0;
  }

  async changeSchema(work: (transaction: Transaction) => Promise<void>): Promise<void> {
    // With foreign keys on, rebuilding a table would delete the rows that refer to it. This is not transactional.
    await this.runScript('PRAGMA foreign_keys = OFF');
    await this.transaction('migrations', async (transaction) => {
      await transaction.runScript(`PRAGMA application_id = ${APPLICATION_ID}`);
      await work(transaction);
    }).finally(() => this.runScript('PRAGMA foreign_keys = ON'));
  }

  /** SQLite has one writer at a time, whatever the lock's name. */
  transaction<Result>(
    _lockName: string,
    work: (transaction: Transaction) => Promise<Result>,
  ): Promise<Result> {
    return this.inTurn(async () => {
      while (!this.tryToBegin()) await sleep(WRITER_RETRY_MS);
      return this.finish(work);
    });
  }

  snapshot<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.inTurn(async () => {
      await this.runScript('BEGIN');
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
    this.disconnect();
    await releaseClosedFiles();
  }

  private disconnect(): void {
    const { connection } = this;
    this.connection = undefined;
    this.statements.clear();
    try {
      connection?.exec('PRAGMA shrink_memory');
      // Even while a server has it open, leave a file that is whole by itself.
      if (this.access === 'write')
        connection?.exec('PRAGMA busy_timeout = 1000; PRAGMA wal_checkpoint(TRUNCATE)');
    } catch {
      // The disk is full, say. What was committed is safe in the log.
    }
    connection?.close();
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.lastTransaction.then(work);
    this.lastTransaction = result.catch(() => undefined);
    return result;
  }

  /** Does not wait inside SQLite, which would stop this thread for as long as another import takes. */
  private tryToBegin(): boolean {
    return this.using((connection) => {
      try {
        connection.exec(
          'PRAGMA busy_timeout = 0; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; BEGIN IMMEDIATE',
        );
        return true;
      } catch (error) {
        if ((error as Error).message.includes(BUSY)) return false;
        throw error;
      } finally {
        connection.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
      }
    });
  }

  private async finish<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    try {
      const result = await work(this);
      await this.runScript('COMMIT');
      return result;
    } finally {
      // After some errors, a full disk among them, SQLite has rolled back already.
      if (this.connection?.isTransaction) await this.runScript('ROLLBACK');
    }
  }

  private using<Result>(use: (connection: DatabaseSyncInstance) => Result): Result {
    try {
      this.connection ??= this.connect();
      return use(this.connection);
    } catch (error) {
      throw this.explain(error);
    }
  }

  private connect(): DatabaseSyncInstance {
    const url = pathToFileURL(this.name);
    if (this.access === 'read') {
      // A WAL reader creates two files beside the store, unless told that nothing can change it.
      const isFrozen = !isWritable(dirname(this.name)) && !existsSync(`${this.name}-shm`);
      url.search = isFrozen ? 'immutable=1' : 'mode=ro';
    }
    let connection: DatabaseSyncInstance;
    try {
      connection = new DatabaseSync(url.href);
    } catch {
      throw this.cannotOpen();
    }
    connection.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA foreign_keys = ON`);
    return connection;
  }

  /** Undefined for a file that an import has yet to create. */
  private stat(): Stats | undefined {
    try {
      statSync(dirname(this.name));
      return statSync(this.name, { throwIfNoEntry: false });
    } catch {
      throw this.cannotOpen();
    }
  }

  private cannotOpen(): Error {
    return new Error(
      `Cannot open the store ${this.name}. Check that it is a file in a folder that exists, and that this ` +
        `user may ${this.access} it, or name another.`,
    );
  }

  private notAStore(): Error {
    return new Error(`${this.name} is not a terrawms store. Name a store, or a new file.`);
  }

  private explain(error: unknown): unknown {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'ERR_SQLITE_ERROR') return error;
    if (message.includes('not a database')) return this.notAStore();
    if (/image is malformed|malformed database schema|undersize RTree/.test(message))
      return new DamagedFileError(this.name, message);
    const advice = ADVICE.find(([text]) => message.includes(text))?.[1];
    return advice ? new StoreUnavailableError(`The store ${this.name} failed: ${message}. ${advice}`) : error;
  }
}
