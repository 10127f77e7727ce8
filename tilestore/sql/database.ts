// What the SQL needs from a database driver.

export type SqlValue = string | number | Buffer | null;

export interface Sql {
  /** Runs one statement, whose values are written $1, $2 and so on. The text is prepared once and kept. */
  query<Row = never>(text: string, values?: readonly SqlValue[]): Promise<Row[]>;
}

export interface Transaction extends Sql {
  /** Runs several statements that take no values. */
  runScript(script: string): Promise<void>;
}

/** The SQL that the two databases cannot share. */
export interface Dialect {
  /** Also the name of its folder of migrations. */
  readonly name: 'sqlite' | 'postgis';
  /** True where each statement goes to another process, so that fewer and larger ones are faster. */
  readonly hasRoundTrips: boolean;
  /**
   * Takes a JSON array of [pyramid id, level, x, y]. From one snapshot it gives a row of (revision, position,
   * checksum, data) for each. The revision is null if the pyramid is gone, and the data if the tile is not there.
   */
  readonly selectTiles: string;
  /** The ids of the sources whose boxes touch west $1, south $2, east $3 and north $4. */
  readonly selectSourcesIn: string;
  /** Makes a table's next generated id follow the ids that were copied in, where that needs saying. */
  readonly resumeIds?: (table: string) => string;
}

/** A connection to SQLite or to PostgreSQL. It throws StoreUnavailableError when there is no answer. */
export interface Database extends Sql {
  /** Safe to show: it holds no password. */
  readonly name: string;
  readonly dialect: Dialect;
  /** False until the first migration. Inside a transaction, give it that transaction. */
  hasTables(sql?: Sql): Promise<boolean>;
  /** A transaction for migrations. It first sets up what they take for granted. */
  changeSchema(work: (transaction: Transaction) => Promise<void>): Promise<void>;
  /** Waits for any other transaction with the same lock name to end. */
  transaction<Result>(lockName: string, work: (transaction: Transaction) => Promise<Result>): Promise<Result>;
  /** Reads that all see the same moment. */
  snapshot<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result>;
  /** Has the database check its own pages and indexes, where it can. Returns what it finds. */
  findFileDamage(): Promise<string[]>;
  close(): Promise<void>;
}

/** The lock name that keeps out every other transaction. No layer has a space in its name. */
export const WHOLE_STORE = 'the whole store';

export type Access = 'read' | 'write';

/** "($1, $2), ($3, $4)" for an INSERT of several rows. */
export function placeholderRows(rowCount: number, columnCount: number): string {
  const row = (index: number): string =>
    Array.from({ length: columnCount }, (_, column) => `$${index * columnCount + column + 1}`).join(', ');
  return Array.from({ length: rowCount }, (_, index) => `(${row(index)})`).join(', ');
}

/** Returns the new row's id. */
export async function insertRow(
  sql: Sql,
  table: string,
  row: Readonly<Record<string, SqlValue>>,
): Promise<number> {
  const columns = Object.keys(row);
  const [{ id }] = await sql.query<{ id: number }>(
    `INSERT INTO ${table} (${columns}) VALUES ${placeholderRows(1, columns.length)} RETURNING id`,
    Object.values(row),
  );
  return id;
}

/** A column whose value is undefined stays as it is. */
export async function updateRow(
  sql: Sql,
  table: string,
  id: number,
  changes: Readonly<Record<string, SqlValue | undefined>>,
): Promise<void> {
  for (const [column, value] of Object.entries(changes)) {
    if (value !== undefined) await sql.query(`UPDATE ${table} SET ${column} = $1 WHERE id = $2`, [value, id]);
  }
}
