// Deletes what has been dropped. Every step is a short transaction, so a sweep may be stopped at any point.
import type { Database, Sql } from './database.js';
import { BYTES_PER_TRANSACTION, hasWriterEnded } from './staging.js';
import { deleteTiles, pagesOfTiles } from './tiles.js';
import { dropMosaicsOf } from './write-sources.js';

/** A --replace that was stopped can be taken up for this long. */
const REPLACEMENT_LIFETIME_MS = 7 * 24 * 3600 * 1000;
const ROWS_PER_STEP = 500;
/** No layer has a space in its name, so none shares this lock. */
const LOCK = 'the sweep';

async function dropAbandoned(database: Database): Promise<void> {
  const writers = await database.query<{ writer: string; written_at: number }>(
    `SELECT writer, max(written_at) AS written_at FROM pyramid
     WHERE revision IS NULL AND writer IS NOT NULL GROUP BY writer`,
  );
  for (const { writer } of writers.filter((row) => hasWriterEnded(row.writer, row.written_at))) {
    await database.transaction(LOCK, (sql) =>
      sql.query('UPDATE pyramid SET writer = NULL WHERE revision IS NULL AND writer = $1', [writer]),
    );
  }
  const selectExpired = 'SELECT id FROM layer WHERE is_replacement = 1 AND revision < $1';
  const oldest = Date.now() - REPLACEMENT_LIFETIME_MS;
  for (const { id } of await database.query<{ id: number }>(selectExpired, [oldest])) {
    await database.transaction(LOCK, async (sql) => {
      await dropMosaicsOf(sql, id);
      await sql.query('DELETE FROM layer WHERE id = $1', [id]);
    });
  }
}

/** False when a dropped mosaic has no source left. */
async function dropSomeSources(sql: Sql, mosaicId: number): Promise<boolean> {
  const rows = await sql.query<{ pyramid_id: number | null }>(
    `DELETE FROM source WHERE id IN (SELECT id FROM source WHERE mosaic_id = $1 LIMIT ${ROWS_PER_STEP}) RETURNING pyramid_id`,
    [mosaicId],
  );
  for (const row of rows)
    await sql.query('UPDATE pyramid SET revision = NULL WHERE id = $1', [row.pyramid_id]);
  return rows.length > 0;
}

async function deleteSome(sql: Sql): Promise<void> {
  const dropped = await sql.query<{ id: number }>(
    `SELECT id FROM pyramid WHERE revision IS NULL AND writer IS NULL ORDER BY id LIMIT ${ROWS_PER_STEP}`,
  );
  let bytes = 0;
  for (const { id } of dropped) {
    if (await dropSomeSources(sql, id)) return;
    for await (const page of pagesOfTiles(sql, id)) {
      await deleteTiles(sql, id, page[0], page[page.length - 1]);
      for (const tile of page) bytes += tile.bytes;
      if (bytes >= BYTES_PER_TRANSACTION) return;
    }
    await sql.query('DELETE FROM pyramid WHERE id = $1', [id]);
  }
}

export async function sweep(database: Database): Promise<void> {
  await dropAbandoned(database);
  const anyDropped = 'SELECT 1 FROM pyramid WHERE revision IS NULL AND writer IS NULL LIMIT 1';
  while ((await database.query(anyDropped)).length > 0) await database.transaction(LOCK, deleteSome);
}

/** The change stands even if this fails, as it may on a full disk. So it does not throw: it returns a note for the user. */
export async function sweepAfterChange(database: Database): Promise<string | undefined> {
  try {
    await sweep(database);
    return undefined;
  } catch (error) {
    // The driver's own words. Ours would advise running the command again.
    const { message } = ((error as Error).cause ?? error) as Error;
    return (
      `The change is made, but ${database.name} still holds tiles that it no longer needs (${message}). ` +
      'If its disk is full, free some space. The next command that changes a layer deletes them.'
    );
  }
}
