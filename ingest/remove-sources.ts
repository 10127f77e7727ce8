import type { Source } from '../tilestore/tile-store.js';
import type { ImageryEdit } from './imagery-editor.js';

/** What lay beneath them shows again. Their tiles wait for a sweep. */
export async function removeSources(
  { writer, redraw }: ImageryEdit,
  sources: readonly Source[],
): Promise<void> {
  await writer.removeSources(sources);
  await redraw(sources);
  if ((await writer.readMosaics()).length === 0) await writer.update({ stretch: undefined });
}
