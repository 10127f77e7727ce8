// The part that MBTiles and GeoPackage share: a new SQLite file with a row for each tile.

import { DatabaseSync, type StatementSyncInstance } from '@photostructure/sqlite';
import { TerrawmsError } from '../../runtime/errors.js';
import { noteClosedFile, releaseClosedFiles } from '../../tilestore/sqlite/closed-files.js';
import type { DrawnTile } from '../tile-threads.js';
import type { ArchiveWriter } from './archive.js';

type Row = readonly (string | number | Uint8Array)[];

export interface SqliteLayout {
  readonly schema: string;
  readonly rowsByTable: Readonly<Record<string, readonly Row[]>>;
  /** It has the usual four columns. */
  readonly tileTable: string;
  rowNumberOf(tile: DrawnTile): number;
}

function explained(work: () => unknown): void {
  try {
    work();
  } catch (error) {
    throw new TerrawmsError(
      'unwritable-file',
      `The file cannot be written: ${(error as Error).message}. Free some space, or write to another disk.`,
    );
  }
}

export function createSqliteArchive(path: string, layout: SqliteLayout): ArchiveWriter {
  const database = new DatabaseSync(path, { defensive: false });
  let insertTile: StatementSyncInstance | undefined;
  explained(() => {
    // A file that fails is thrown away, so it needs no journal.
    database.exec(`PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN; ${layout.schema}`);
    for (const [table, rows] of Object.entries(layout.rowsByTable)) {
      for (const row of rows)
        database.prepare(`INSERT INTO ${table} VALUES (${row.map(() => '?')})`).run(...row);
    }
    insertTile = database.prepare(
      `INSERT INTO "${layout.tileTable}" (zoom_level, tile_column, tile_row, tile_data) VALUES (?, ?, ?, ?)`,
    );
  });
  return {
    add: (tile) =>
      explained(() =>
        insertTile?.run(tile.level.number, tile.index[0], layout.rowNumberOf(tile), tile.parts[0]),
      ),
    finish: () => explained(() => database.exec('COMMIT')),
    async close(): Promise<void> {
      insertTile = undefined;
      database.close();
      noteClosedFile();
      // At once, since a file that has failed or is replaced keeps its room on the disk while it is held.
      await releaseClosedFiles(0);
    },
  };
}
