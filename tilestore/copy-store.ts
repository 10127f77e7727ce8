import { openDatabase } from './open-store.js';
import { type Database, placeholderRows, type Sql, type SqlValue } from './sql/database.js';

/** Each table's primary key. Parents come before the tables that refer to them. */
const KEYS_BY_TABLE: Readonly<Record<string, readonly string[]>> = {
  layer: ['id'],
  layer_srs: ['layer_id', 'code'],
  group_member: ['group_id', 'position'],
  mosaic: ['id'],
  source: ['id'],
  tile: ['mosaic_id', 'scale', 'x', 'y'],
  place: ['id'],
};

/** PostGIS computes these from the other columns, and SQLite lacks them. */
const GENERATED_COLUMNS = ['footprint', 'location'];

const ROWS_PER_PAGE = 128;

async function copyTable(from: Sql, to: Sql, name: string, onRows: (count: number) => void): Promise<void> {
  const key = KEYS_BY_TABLE[name];
  let lastKey: SqlValue[] = [];
  for (;;) {
    const after = lastKey.length > 0 ? `WHERE (${key}) > ${placeholderRows(1, key.length)}` : '';
    const rows = await from.query<Record<string, SqlValue>>(
      `SELECT * FROM ${name} ${after} ORDER BY ${key} LIMIT ${ROWS_PER_PAGE}`,
      lastKey,
    );
    if (rows.length === 0) return;
    const columns = Object.keys(rows[0]).filter((column) => !GENERATED_COLUMNS.includes(column));
    await to.query(
      `INSERT INTO ${name} (${columns}) VALUES ${placeholderRows(rows.length, columns.length)}`,
      rows.flatMap((row) => columns.map((column) => row[column])),
    );
    onRows(rows.length);
    lastKey = key.map((column) => rows[rows.length - 1][column]);
  }
}

async function copyAll(
  from: Sql,
  target: Database,
  onRows: (table: string, count: number) => void,
): Promise<void> {
  await target.transaction('copy', async (to) => {
    for (const name of Object.keys(KEYS_BY_TABLE)) {
      if ((await to.query(`SELECT 1 FROM ${name} LIMIT 1`)).length === 0) continue;
      throw new Error(
        `${target.name} is not empty, and was left as it is. Copy to a new file, database or ?schema=.`,
      );
    }
    for (const [table, key] of Object.entries(KEYS_BY_TABLE)) {
      await copyTable(from, to, table, (count) => onRows(table, count));
      if (key[0] === 'id' && target.dialect.resumeIds) await to.query(target.dialect.resumeIds(table));
    }
    const [{ revision }] = await from.query<{ revision: number }>('SELECT revision FROM store');
    await to.query('UPDATE store SET revision = $1', [revision]);
  });
}

/** Copies every row, as of one moment, into an empty store. Either all of it arrives or none does. */
export async function copyStore(
  from: string,
  to: string,
  onRows: (table: string, count: number) => void,
): Promise<void> {
  const source = await openDatabase(from, 'read');
  try {
    if (!(await source.hasTables()))
      throw new Error(`There is no store at ${source.name} to copy. Name one with --store.`);
    const target = await openDatabase(to, 'write');
    await source.snapshot((sql) => copyAll(sql, target, onRows)).finally(() => target.close());
  } finally {
    await source.close();
  }
}
