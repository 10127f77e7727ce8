// What every operation is given besides its own options. An operation never prints or exits: it reports to its caller.
import { COMMAND_PATIENCE, type Patience } from '../sources/remote/patience.js';
import type { Catalog } from '../tilestore/catalog.js';
import type { Access } from '../tilestore/sql/database.js';
import type { TileStore } from '../tilestore/tile-store.js';

/** The events that any operation may report. */
export type Notice =
  /** From 0 to 1. Work in several phases begins each at 0. */
  | { readonly type: 'progress'; readonly fraction: number }
  /** A part of the account of what was done. */
  | { readonly type: 'note'; readonly text: string }
  /** Beside that account, such as a wait for a host, or an upgrade of the store. */
  | { readonly type: 'warning'; readonly text: string };

/** `Event` is what the operation reports besides notices. */
export interface Call<Event = never> {
  /** The path of a SQLite file, or a postgres:// URL. */
  readonly store: string;
  /** It stops an import, a map or an export. */
  readonly signal?: AbortSignal;
  report(event: Notice | Event): void;
}

export function warnerOf(call: Call): (text: string) => void {
  return (text) => call.report({ type: 'warning', text });
}

export function progressOf(call: Call): (fraction: number) => void {
  return (fraction) => call.report({ type: 'progress', fraction });
}

export function patienceOf(call: Call): Patience {
  return { ...COMMAND_PATIENCE, owner: call, signal: call.signal, onLongWait: warnerOf(call) };
}

export async function withStore<Result>(
  call: Call,
  access: Access,
  work: (store: TileStore) => Promise<Result>,
): Promise<Result> {
  const { openStore } = await import('../tilestore/open-store.js');
  call.signal?.throwIfAborted();
  const store = await openStore(call.store, access, warnerOf(call), call.signal);
  try {
    return await work(store);
  } finally {
    await store.close();
  }
}

/** Read-only, so that a mistyped store does not leave a new one behind. */
export function readCatalog(call: Call): Promise<Catalog> {
  return withStore(call, 'read', (store) => store.readCatalog());
}
