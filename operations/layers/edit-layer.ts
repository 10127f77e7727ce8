import type { ImageryEdit } from '../../ingest/imagery-editor.js';
import { TerrawmsError } from '../../runtime/errors.js';
import type { Layer } from '../../tilestore/catalog.js';
import { type Call, patienceOf, withStore } from '../call.js';

/** Asked before something is removed, with no lock held. It throws to refuse. */
export type Confirm = (what: string) => Promise<void>;

/** One transaction, and then a sweep of whatever it removed. */
export function editLayer<Result>(
  call: Call,
  { name }: Layer,
  work: (edit: ImageryEdit) => Promise<Result>,
): Promise<Result> {
  return withStore(call, 'write', async (store) => {
    const { ImageryEditor } = await import('../../ingest/imagery-editor.js');
    const result = await new ImageryEditor(store, patienceOf(call)).edit({ name }, (edit) => {
      if (!edit.writer.before) throw new TerrawmsError('conflict', `Layer ${name} has just been removed.`);
      return work(edit);
    });
    const text = await store.sweepAfterChange();
    if (text) call.report({ type: 'warning', text });
    return result;
  });
}
