// Finds and edits a layer that a command names.

import type { ImageryEdit } from '../ingest/imagery-editor.js';
import { COMMAND_PATIENCE } from '../sources/remote/patience.js';
import type { Catalog, Layer } from '../tilestore/catalog.js';
import { printNote } from './output.js';
import { withStore } from './store-option.js';

/** Read-only, so that a mistyped --store does not leave a new store behind. */
export function readCatalog(location: string): Promise<Catalog> {
  return withStore(location, 'read', (store) => store.readCatalog());
}

/** One transaction, and then a sweep of whatever it removed. */
export function editLayer<Result>(
  location: string,
  { name }: Layer,
  work: (edit: ImageryEdit) => Promise<Result>,
): Promise<Result> {
  return withStore(location, 'write', async (store) => {
    const { ImageryEditor } = await import('../ingest/imagery-editor.js');
    const result = await new ImageryEditor(store, { ...COMMAND_PATIENCE, onLongWait: printNote }).edit(
      { name },
      (edit) => {
        if (!edit.writer.before) throw new Error(`Layer ${name} has just been removed.`);
        return work(edit);
      },
    );
    const note = await store.sweepAfterChange();
    if (note) printNote(note);
    return result;
  });
}
