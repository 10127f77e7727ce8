import { type Command, Option } from 'commander';
import type { Access } from '../tilestore/sql/database.js';
import type { TileStore } from '../tilestore/tile-store.js';

export function storeOption(): Option {
  return new Option('--store <path-or-url>', 'a SQLite file, or postgres://user@host/database')
    .env('TERRAWMS_STORE')
    .default('terrawms.db');
}

export function storeLocation(command: Command): string {
  return command.optsWithGlobals<{ store: string }>().store;
}

export async function withStore<Result>(
  location: string,
  access: Access,
  work: (store: TileStore) => Promise<Result>,
): Promise<Result> {
  const { openStore } = await import('../tilestore/open-store.js');
  const store = await openStore(location, access, console.error);
  try {
    return await work(store);
  } finally {
    await store.close();
  }
}
