import { type Catalog, findLayer } from '../tilestore/catalog.js';
import { type CopyCounts, copyStore } from '../tilestore/copy-store.js';
import { type Call, progressOf, readCatalog, warnerOf } from './call.js';

export interface CopyRequest {
  readonly to: string;
  /** Without it, that store must be empty. */
  readonly replace?: boolean;
}

export interface CopyReport {
  readonly counts: CopyCounts;
  readonly notes: readonly string[];
}

/** A restore also brings back what has been closed since the backup. */
function notesOnWiderAccess(before: Catalog, after: Catalog): string[] {
  const notes: string[] = [];
  for (const { name, isPrivate } of after.layers.values()) {
    if (!isPrivate && findLayer(before, name)?.isPrivate)
      notes.push(`Layer ${name} was private there, and is now public.`);
  }
  for (const { name, hash } of after.keys) {
    if (!before.keys.some((key) => key.hash === hash))
      notes.push(`The key "${name}" did not work there, and now it does.`);
  }
  return notes;
}

export async function copy({ to, replace }: CopyRequest, call: Call): Promise<CopyReport> {
  const target = { ...call, store: to };
  const before = replace ? await readCatalog(target).catch(() => undefined) : undefined;
  const counts = await copyStore(call.store, to, {
    replace,
    onProgress: progressOf(call),
    onNote: warnerOf(call),
  });
  const notes = before?.revision ? notesOnWiderAccess(before, await readCatalog(target)) : [];
  return { counts, notes };
}
