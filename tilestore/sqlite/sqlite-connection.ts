// One connection to a SQLite file, which opens when it is first used, and words its errors.

import { accessSync, constants, existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DatabaseSync, type DatabaseSyncInstance, type StatementSyncInstance } from '@photostructure/sqlite';
import { TerrawmsError } from '../../runtime/errors.js';
import { DamagedFileError, StoreUnavailableError } from '../errors.js';
import type { Access, SqlValue, Transaction } from '../sql/database.js';
import { noteClosedFile } from './closed-files.js';
import { resultOf, type SqliteResult } from './result-codes.js';

/** In WAL mode a reader waits only for moments, such as another process's recovery after a crash. */
const BUSY_TIMEOUT_MS = 5000;

const ADVICE_BY_RESULT: Readonly<Partial<Record<SqliteResult, string>>> = {
  SQLITE_BUSY: 'Try again.',
  SQLITE_READONLY:
    'Let this user write to the file, to its folder, and to any -wal and -shm files beside it.',
  SQLITE_IOERR: 'Check that the disk works and is not full, and run the command again.',
  SQLITE_FULL: 'Free some disk space and run the command again.',
  SQLITE_CANTOPEN: 'Check the permissions of the file and its folder.',
};

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

export function cannotOpen(path: string, access: Access): Error {
  return new TerrawmsError(
    'store-unavailable',
    `Cannot open the store ${path}. Check that it is a file in a folder that exists, and that this ` +
      `user may ${access} it, or name another.`,
  );
}

export function notAStore(path: string): Error {
  return new TerrawmsError(
    'store-unavailable',
    `${path} is not a terrawms store. Name a store, or a new file.`,
  );
}

/**
 * The driver has the interface of `node:sqlite`, which Node 20 lacks. The engine must be 3.51.3 or
 * later: in earlier ones, a checkpoint that races with another process's write can corrupt the file.
 */
export class SqliteConnection implements Transaction {
  private connection: DatabaseSyncInstance | undefined;
  private fileState: string | undefined;
  private readonly statements = new Map<string, StatementSyncInstance>();

  constructor(
    private readonly name: string,
    private readonly access: Access,
  ) {}

  get isInTransaction(): boolean {
    return this.connection?.isTransaction ?? false;
  }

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

  /** The next query opens the file again if it has changed, unless a transaction needs the old one. */
  followFile(fileState: string | undefined): void {
    if (fileState === this.fileState || this.isInTransaction) return;
    this.disconnect();
    this.fileState = fileState;
  }

  disconnect(): void {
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
    if (!connection) return;
    connection.close();
    noteClosedFile();
  }

  /** Does not wait inside SQLite, which would stop this thread for as long as another import takes. */
  tryToBegin(): boolean {
    return this.using((connection) => {
      try {
        connection.exec(
          'PRAGMA busy_timeout = 0; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; BEGIN IMMEDIATE',
        );
        return true;
      } catch (error) {
        if (resultOf(error) === 'SQLITE_BUSY') return false;
        throw error;
      } finally {
        connection.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
      }
    });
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
      throw cannotOpen(this.name, this.access);
    }
    connection.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA foreign_keys = ON`);
    return connection;
  }

  private explain(error: unknown): unknown {
    const result = resultOf(error);
    if (!result) return error;
    const { message } = error as Error;
    if (result === 'SQLITE_NOTADB') return notAStore(this.name);
    if (result === 'SQLITE_CORRUPT') return new DamagedFileError(this.name, message);
    const advice = ADVICE_BY_RESULT[result];
    if (!advice) return error;
    return new StoreUnavailableError(`The store ${this.name} failed: ${message}. ${advice}`, {
      cause: error,
    });
  }
}
