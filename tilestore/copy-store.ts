import { openDatabase } from './open-store.js';
import { PLACE_TABLES } from './places/sql-place-store.js';
import { type Database, placeholderRows, type Sql, type SqlValue, type Table } from './sql/database.js';

/** Parents before the tables that refer to them. */
const TABLES: readonly Table[] = [
  {
    name: 'layer',
    key: ['id'],
    values: [
      'name',
      'name_key',
      'title',
      'abstract',
      'attribution',
      'resampling',
      'theme',
      'stretch_low',
      'stretch_high',
      'revision',
    ],
  },
  { name: 'layer_srs', key: ['layer_id', 'code'], values: [] },
  {
    name: 'group_member',
    key: ['group_id', 'position'],
    values: ['layer_id', 'min_metres_per_pixel', 'max_metres_per_pixel'],
  },
  {
    name: 'mosaic',
    key: ['id'],
    values: [
      'layer_id',
      'scene',
      'base_scale',
      'lossless',
      'revision',
      'min_x',
      'min_y',
      'max_x',
      'max_y',
      'west',
      'south',
      'east',
      'north',
    ],
  },
  {
    name: 'source',
    key: ['id'],
    values: [
      'mosaic_id',
      'name',
      'content_hash',
      'options_hash',
      'capture_date',
      'metres_per_pixel',
      'outline',
    ],
  },
  { name: 'tile', key: ['mosaic_id', 'scale', 'x', 'y'], values: ['checksum', 'data'] },
  ...PLACE_TABLES,
];

const ROWS_PER_PAGE = 128;

async function copyTable(
  from: Sql,
  to: Sql,
  { name, key, values }: Table,
  onRows: (count: number) => void,
): Promise<void> {
  const columns = [...key, ...values];
  let lastKey: SqlValue[] = [];
  for (;;) {
    const after = lastKey.length > 0 ? `WHERE (${key}) > ${placeholderRows(1, key.length)}` : '';
    const rows = await from.query<Record<string, SqlValue>>(
      `SELECT ${columns} FROM ${name} ${after} ORDER BY ${key} LIMIT ${ROWS_PER_PAGE}`,
      lastKey,
    );
    if (rows.length === 0) return;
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
    for (const { name } of TABLES) {
      if ((await to.query(`SELECT 1 FROM ${name} LIMIT 1`)).length === 0) continue;
      throw new Error(
        `${target.name} is not empty, and was left as it is. Copy to a new file, database or ?schema=.`,
      );
    }
    for (const table of TABLES) {
      await copyTable(from, to, table, (count) => onRows(table.name, count));
      if (table.key[0] === 'id' && target.dialect.resumeIds)
        await to.query(target.dialect.resumeIds(table.name));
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
