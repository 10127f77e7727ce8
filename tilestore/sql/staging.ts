// Writes pyramids that nothing reads yet, and tells whether the process that began one still runs.

import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { TerrawmsError } from '../../runtime/errors.js';
import type { StagedPyramid, StagedTiles, StoredTile } from '../tile-store.js';
import type { Database, Sql } from './database.js';
import { insertTiles } from './tiles.js';

/** SQLite's log grows to about this size, and other writers wait for about this long a write. */
export const BYTES_PER_TRANSACTION = 4 * 2 ** 20;
/** A writer on another machine that has been silent for so long counts as dead. */
const LONGEST_SILENCE_MS = 6 * 3600 * 1000;

/** This process, in the column pyramid.writer. */
export const WRITER = `${process.pid} ${randomUUID()} ${hostname()}`;

export function hasWriterEnded(writer: string, writtenAt: number): boolean {
  if (writer === WRITER) return false;
  if (Date.now() - writtenAt > LONGEST_SILENCE_MS) return true;
  const [pid, , ...host] = writer.split(' ');
  if (host.join(' ') !== hostname()) return false;
  try {
    return !process.kill(Number(pid), 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

function sweptAway(): Error {
  return new TerrawmsError(
    'conflict',
    'another command thought that this import had crashed, and deleted its tiles. Run it again.',
  );
}

/** Adds tiles to a staged pyramid, or with no id to a new one. Returns its id. */
export async function stageTiles(
  sql: Sql,
  id: number | undefined,
  tiles: readonly StoredTile[],
): Promise<number> {
  const [row] = await sql.query<{ id: number }>(
    id === undefined
      ? 'INSERT INTO pyramid (written_at, writer) VALUES ($1, $2) RETURNING id'
      : 'UPDATE pyramid SET written_at = $1 WHERE writer = $2 AND id = $3 RETURNING id',
    [Date.now(), WRITER, ...(id === undefined ? [] : [id])],
  );
  if (!row) throw sweptAway();
  await insertTiles(sql, row.id, tiles);
  return row.id;
}

export async function publishPyramid(sql: Sql, id: number, revision: number): Promise<void> {
  const rows = await sql.query(
    'UPDATE pyramid SET revision = $1, writer = NULL, written_at = NULL WHERE id = $2 AND writer = $3 RETURNING id',
    [revision, id, WRITER],
  );
  if (rows.length === 0) throw sweptAway();
}

export class SqlStagedPyramid implements StagedPyramid {
  private id: number | undefined;
  private held: StoredTile[] = [];
  private heldBytes = 0;
  private readonly written = { tiles: 0, bytes: 0 };

  constructor(private readonly database: Database) {}

  async add(tiles: readonly StoredTile[]): Promise<void> {
    for (const tile of tiles) {
      this.held.push(tile);
      this.heldBytes += tile.data.length;
    }
    if (this.heldBytes >= BYTES_PER_TRANSACTION) await this.writeHeld();
  }

  async finish(): Promise<StagedTiles | undefined> {
    if (this.held.length > 0) await this.writeHeld();
    return this.id === undefined ? undefined : { pyramidId: this.id, ...this.written };
  }

  async discard(): Promise<void> {
    const { id } = this;
    if (id === undefined) return;
    await this.database.transaction(WRITER, (sql) =>
      sql.query('UPDATE pyramid SET writer = NULL WHERE id = $1', [id]),
    );
  }

  private async writeHeld(): Promise<void> {
    const { held, heldBytes } = this;
    this.held = [];
    this.heldBytes = 0;
    this.id = await this.database.transaction(WRITER, (sql) => stageTiles(sql, this.id, held));
    this.written.tiles += held.length;
    this.written.bytes += heldBytes;
  }
}
