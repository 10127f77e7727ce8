import { CorruptTileError } from './errors.js';
import { openDatabase } from './open-store.js';
import { type Database, placeholderRows, type Sql, type SqlValue } from './sql/database.js';
import { readLayers } from './sql/read-catalog.js';
import { listSources } from './sql/read-sources.js';
import { BYTES_PER_TRANSACTION, publishPyramid, stageTiles, WRITER } from './sql/staging.js';
import { sweep } from './sql/sweep.js';
import { pagesOfStoredTiles } from './sql/tiles.js';
import { raiseRevision } from './sql/write-layer.js';
import type { StoredTile } from './tile-store.js';

interface Table {
  readonly name: string;
  readonly key: readonly string[];
  /** What leaves out the rows of unfinished replacements, and those that wait for a sweep. */
  readonly condition?: string;
  /** The columns that hold a pyramid's id, which is another in the copy. */
  readonly pyramidColumns?: readonly string[];
}

const SHOWN_LAYERS = 'SELECT id FROM layer WHERE is_replacement = 0';
const OF_SHOWN_MOSAIC = `mosaic_id + 0 IN (SELECT id FROM mosaic WHERE layer_id IN (${SHOWN_LAYERS}))`;

/** All but the pyramids and their tiles. Parents come before the tables that refer to them. */
const TABLES: readonly Table[] = [
  { name: 'layer', key: ['id'], condition: 'is_replacement = 0' },
  { name: 'group_member', key: ['group_id', 'position'] },
  { name: 'mosaic', key: ['id'], condition: `layer_id IN (${SHOWN_LAYERS})`, pyramidColumns: ['id'] },
  {
    name: 'mosaic_srs',
    key: ['mosaic_id', 'code'],
    condition: OF_SHOWN_MOSAIC,
    pyramidColumns: ['mosaic_id'],
  },
  { name: 'crs', key: ['id'] },
  { name: 'source', key: ['id'], condition: OF_SHOWN_MOSAIC, pyramidColumns: ['mosaic_id', 'pyramid_id'] },
  { name: 'access_key', key: ['name'] },
  { name: 'place', key: ['id'] },
];
const TABLES_WITH_GENERATED_IDS = ['layer', 'source', 'place'];
/** PostGIS computes these from the other columns, and SQLite lacks them. */
const GENERATED_COLUMNS = ['footprint', 'location'];
const ROWS_PER_PAGE = 128;

type Row = Record<string, SqlValue>;
type OnRows = (table: string, count: number) => void;

async function* pagesOfRows(sql: Sql, { name, key, condition = 'true' }: Table): AsyncGenerator<Row[]> {
  for (let lastKey: SqlValue[] = []; ; ) {
    const after = lastKey.length > 0 ? `AND (${key}) > ${placeholderRows(1, key.length)}` : '';
    const rows = await sql.query<Row>(
      `SELECT * FROM ${name} WHERE ${condition} ${after} ORDER BY ${key} LIMIT ${ROWS_PER_PAGE}`,
      lastKey,
    );
    if (rows.length === 0) return;
    yield rows;
    lastKey = key.map((column) => rows[rows.length - 1][column]);
  }
}

/** Stages every pyramid in the target, a few megabytes at a time. Returns the new id of each. */
async function copyPyramids(from: Sql, target: Database, onRows: OnRows): Promise<Map<SqlValue, number>> {
  const newIds = new Map<SqlValue, number>();
  let held: [id: number, tiles: StoredTile[]][] = [];
  let heldBytes = 0;
  const writeHeld = async (): Promise<void> => {
    await target.transaction(WRITER, async (to) => {
      for (const [id, tiles] of held) newIds.set(id, await stageTiles(to, newIds.get(id), tiles));
    });
    [held, heldBytes] = [[], 0];
  };
  for (const layer of (await readLayers(from)).values()) {
    const sources = await listSources(from, layer.mosaics);
    for (const pyramid of [...layer.mosaics, ...sources.flatMap((source) => source.pyramid ?? [])]) {
      held.push([pyramid.id, []]);
      for await (const tiles of pagesOfStoredTiles(from, pyramid.id)) {
        for (const { address, data, isSound } of tiles) {
          if (!isSound) throw new CorruptTileError({ pyramid, address }, 'its checksum does not match');
          heldBytes += data.length;
        }
        held.push([pyramid.id, tiles]);
        onRows('tile', tiles.length);
        if (heldBytes >= BYTES_PER_TRANSACTION) await writeHeld();
      }
    }
  }
  await writeHeld();
  return newIds;
}

async function copyTable(
  from: Sql,
  to: Sql,
  table: Table,
  newIds: Map<SqlValue, number>,
  onRows: OnRows,
): Promise<void> {
  for await (const rows of pagesOfRows(from, table)) {
    const columns = Object.keys(rows[0]).filter((column) => !GENERATED_COLUMNS.includes(column));
    const valueIn = (row: Row, column: string): SqlValue =>
      table.pyramidColumns?.includes(column) ? (newIds.get(row[column]) ?? null) : row[column];
    await to.query(
      `INSERT INTO ${table.name} (${columns}) VALUES ${placeholderRows(rows.length, columns.length)}`,
      rows.flatMap((row) => columns.map((column) => valueIn(row, column))),
    );
    onRows(table.name, rows.length);
  }
}

async function refuseUnlessEmpty(sql: Sql, name: string): Promise<void> {
  for (const table of ['layer', 'place', 'access_key']) {
    if ((await sql.query(`SELECT 1 FROM ${table} LIMIT 1`)).length === 0) continue;
    throw new Error(`${name} is not empty, and was left as it is. Copy to a new file, database or ?schema=.`);
  }
}

async function copyAll(from: Sql, target: Database, onRows: OnRows): Promise<void> {
  await refuseUnlessEmpty(target, target.name);
  await sweep(target);
  const newIds = await copyPyramids(from, target, onRows);
  await target.transaction('copy', async (to) => {
    await refuseUnlessEmpty(to, target.name);
    await to.query('DELETE FROM crs');
    for (const table of TABLES) await copyTable(from, to, table, newIds, onRows);
    const { resumeIds } = target.dialect;
    if (resumeIds) for (const table of TABLES_WITH_GENERATED_IDS) await to.query(resumeIds(table));
    const revision = await raiseRevision(to);
    await to.query('UPDATE layer SET revision = $1', [revision]);
    for (const id of newIds.values()) await publishPyramid(to, id, revision);
  });
}

/** Copies everything, as of one moment, into an empty store. The copy reads as empty until all of it is there. */
export async function copyStore(from: string, to: string, onRows: OnRows): Promise<void> {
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
