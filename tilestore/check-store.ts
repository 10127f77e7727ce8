import { DamagedFileError } from './errors.js';
import { withExistingDatabase } from './open-store.js';
import type { StoredLink } from './pyramid.js';
import type { Database, Sql } from './sql/database.js';
import {
  checkedPages,
  refuseUnwritten,
  roughTileCount,
  type StoredPyramid,
  storedPyramids,
} from './sql/stored-pyramids.js';

export interface CheckObserver {
  onProgress(fraction: number): void;
  onNote?(note: string): void;
  /** A store cannot read a linked file itself. */
  onLink?(stored: StoredPyramid, link: StoredLink): void;
  onDamagedPyramid(stored: StoredPyramid, faults: readonly string[]): void;
}

export interface CheckResult {
  readonly storeName: string;
  readonly tiles: number;
  /** What the database says of its own pages and indexes. If there is any, no tile was read. */
  readonly fileDamage: readonly string[];
}

async function checkTiles(sql: Sql, observer: CheckObserver): Promise<number> {
  const total = await roughTileCount(sql);
  let tiles = 0;
  for await (const stored of storedPyramids(sql)) {
    const faults: string[] = [];
    for await (const page of checkedPages(sql, stored)) {
      faults.push(...page.faults);
      tiles += page.tiles.length;
      observer.onProgress(Math.min(tiles / total, 0.99));
    }
    if (stored.pyramid.link) observer.onLink?.(stored, stored.pyramid.link);
    if (faults.length > 0) observer.onDamagedPyramid(stored, faults);
  }
  return tiles;
}

async function check(database: Database, observer: CheckObserver): Promise<CheckResult> {
  const fileDamage = await database.findFileDamage();
  if (fileDamage.length === 0) await refuseUnwritten(database, database.name);
  const tiles = fileDamage.length > 0 ? 0 : await database.snapshot((sql) => checkTiles(sql, observer));
  return { storeName: database.name, tiles, fileDamage };
}

/** Reads everything, as of one moment. It changes nothing. */
export async function checkStore(location: string, observer: CheckObserver): Promise<CheckResult> {
  try {
    return await withExistingDatabase(location, observer.onNote, (database) => check(database, observer));
  } catch (error) {
    if (!(error instanceof DamagedFileError)) throw error;
    return { storeName: error.storeName, tiles: 0, fileDamage: [error.finding] };
  }
}
