// Copies a store. It stages all tiles as an import does, then swaps every other row in one transaction that keeps out all writers.
import { realpathSync } from 'node:fs';
import { TerrawmsError } from '../runtime/errors.js';
import { DamagedFileError } from './errors.js';
import { openDatabase, withExistingDatabase } from './open-store.js';
import { type Database, placeholderRows, type Sql, type SqlValue, WHOLE_STORE } from './sql/database.js';
import { insertKey, readKeys } from './sql/keys.js';
import { BYTES_PER_TRANSACTION, publishPyramid, stageTiles, WRITER } from './sql/staging.js';
import { checkedPages, refuseUnwritten, roughTileCount, storedPyramids } from './sql/stored-pyramids.js';
import { sweep, sweepAfterChange } from './sql/sweep.js';
import { raiseRevision } from './sql/write-layer.js';
import type { StoredTile } from './tile-store.js';

export interface CopyOptions {
  /** Without it, the target must be empty. */
  readonly replace?: boolean;
  onProgress?(fraction: number): void;
  onNote?(note: string): void;
}

export type CopyCounts = Record<'layer' | 'source' | 'tile' | 'place', number>;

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

/** All but the keys, the pyramids and their tiles. A migration's new table must be listed here, after its parents. */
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
  { name: 'place', key: ['id'] },
];
const TABLES_WITH_GENERATED_IDS = ['layer', 'source', 'place'];
/** PostGIS computes these from the other columns, and SQLite lacks them. */
const GENERATED_COLUMNS = ['footprint', 'location'];
const ROWS_PER_PAGE = 128;

type Row = Record<string, SqlValue>;
type NewPyramidIds = Map<SqlValue, number>;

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

/** Stages every pyramid in the target, a few megabytes at a time. */
async function copyPyramids(
  from: Sql,
  target: Database,
  { onProgress }: CopyOptions,
): Promise<{ newIds: NewPyramidIds; tileCount: number }> {
  const newIds: NewPyramidIds = new Map();
  const total = await roughTileCount(from);
  let tileCount = 0;
  let held: [id: number, tiles: readonly StoredTile[]][] = [];
  let heldBytes = 0;
  const writeHeld = async (): Promise<void> => {
    await target.transaction(WRITER, async (to) => {
      for (const [id, tiles] of held) newIds.set(id, await stageTiles(to, newIds.get(id), tiles));
    });
    held = [];
    heldBytes = 0;
  };
  for await (const stored of storedPyramids(from)) {
    const { id, label } = stored.pyramid;
    held.push([id, []]);
    for await (const { tiles, faults } of checkedPages(from, stored)) {
      if (faults.length > 0) {
        throw new TerrawmsError(
          'store-damaged',
          `The store to copy is damaged (${label}: ${faults[0]}), so nothing was copied to ${target.name}. ` +
            '"terrawms check" lists all damage, and says how to repair it.',
        );
      }
      held.push([id, tiles]);
      for (const { data } of tiles) heldBytes += data.length;
      tileCount += tiles.length;
      onProgress?.(Math.min(tileCount / total, 0.99));
      if (heldBytes >= BYTES_PER_TRANSACTION) await writeHeld();
    }
  }
  await writeHeld();
  return { newIds, tileCount };
}

/** Returns the number of rows. */
async function copyTable(from: Sql, to: Sql, table: Table, newIds: NewPyramidIds): Promise<number> {
  let count = 0;
  for await (const rows of pagesOfRows(from, table)) {
    const columns = Object.keys(rows[0]).filter((column) => !GENERATED_COLUMNS.includes(column));
    const valueIn = (row: Row, column: string): SqlValue =>
      table.pyramidColumns?.includes(column) ? (newIds.get(row[column]) ?? null) : row[column];
    await to.query(
      `INSERT INTO ${table.name} (${columns}) VALUES ${placeholderRows(rows.length, columns.length)}`,
      rows.flatMap((row) => columns.map((column) => valueIn(row, column))),
    );
    count += rows.length;
  }
  return count;
}

async function refuseUnlessEmpty(sql: Sql, name: string): Promise<void> {
  for (const table of ['layer', 'place', 'access_key']) {
    if ((await sql.query(`SELECT 1 FROM ${table} LIMIT 1`)).length === 0) continue;
    throw new TerrawmsError(
      'conflict',
      `${name} is not empty, and was left as it is. Copy to a new file, database or ?schema=, or give --replace to replace all that it holds.`,
    );
  }
}

/** The tiles stay for a sweep, so the time that this takes does not grow with them. */
async function empty(sql: Sql): Promise<void> {
  await sql.query('UPDATE pyramid SET revision = NULL WHERE revision IS NOT NULL');
  for (const { name } of [{ name: 'access_key' }, ...TABLES].reverse())
    await sql.query(`DELETE FROM ${name}`);
}

async function copyAll(from: Sql, target: Database, options: CopyOptions): Promise<CopyCounts> {
  const { newIds, tileCount } = await copyPyramids(from, target, options);
  return target.transaction(WHOLE_STORE, async (to) => {
    if (!options.replace) await refuseUnlessEmpty(to, target.name);
    await empty(to);
    const rows: Record<string, number> = {};
    for (const table of TABLES) rows[table.name] = await copyTable(from, to, table, newIds);
    for (const key of await readKeys(from)) await insertKey(to, key);
    const { resumeIds } = target.dialect;
    if (resumeIds) for (const table of TABLES_WITH_GENERATED_IDS) await to.query(resumeIds(table));
    const revision = await raiseRevision(to);
    await to.query('UPDATE layer SET revision = $1', [revision]);
    await to.query('UPDATE store SET public_revision = revision');
    for (const id of newIds.values()) await publishPyramid(to, id, revision);
    return { layer: rows.layer, source: rows.source, tile: tileCount, place: rows.place };
  });
}

/** The same for any two paths of one file. */
function identityOf({ name, dialect }: Database): string {
  return dialect.name === 'sqlite' ? realpathSync(name) : name;
}

async function checkTarget(source: Database, target: Database, { replace }: CopyOptions): Promise<void> {
  if (identityOf(source) === identityOf(target))
    throw new TerrawmsError(
      'invalid-option',
      `${target.name} would be copied onto itself. Name the store to read with --store, and the other with --to.`,
    );
  if (!replace) return refuseUnlessEmpty(target, target.name);
  const [finding] = await target.findFileDamage();
  if (finding) throw new DamagedFileError(target.name, finding);
}

/** Copies everything, as of one moment. The target reads as it did before until all of the copy is there. */
export function copyStore(from: string, to: string, options: CopyOptions = {}): Promise<CopyCounts> {
  return withExistingDatabase(from, options.onNote, async (source) => {
    if (options.replace) await refuseUnwritten(source, source.name);
    const target = await openDatabase(to, 'write', options.onNote);
    try {
      await checkTarget(source, target, options);
      await sweep(target);
      const counts = await source.snapshot((sql) => copyAll(sql, target, options));
      const note = await sweepAfterChange(target);
      if (note) options.onNote?.(note);
      return counts;
    } finally {
      await target.close();
    }
  });
}
