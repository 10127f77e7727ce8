import type { Source } from '../tilestore/tile-store.js';
import type { ImageryEdit } from './imagery-editor.js';

/** `refusal` begins the message. */
export function checkRemovable({ pyramid, mosaic }: Source, refusal: string): void {
  if (pyramid) return;
  throw new Error(
    `${refusal}, because an earlier release of terrawms merged its pixels into the layer. ` +
      `Import the files that you want to keep with "terrawms import FILES --layer ${mosaic.layerName} --replace". ` +
      'After that, any file can be removed or updated.',
  );
}

/** They must be removable. What lay beneath them shows again. Their tiles wait for a sweep. */
export async function removeSources(
  { writer, redraw }: ImageryEdit,
  sources: readonly Source[],
): Promise<void> {
  await writer.removeSources(sources);
  await redraw(sources);
  if ((await writer.readMosaics()).length === 0) await writer.update({ stretch: undefined });
}
