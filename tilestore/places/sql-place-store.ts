import type { Database, Sql, Table } from '../sql/database.js';
import type { PlaceStore } from './place-store.js';

export const PLACE_TABLES: readonly Table[] = [];

export function sqlPlaceStore(_database: Database, _reader: Sql): PlaceStore {
  return {};
}
