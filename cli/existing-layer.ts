// Finds and edits a layer that a command names.

import type { ImageryEdit } from '../ingest/imagery-editor.js';
import { COMMAND_PATIENCE } from '../sources/remote/patience.js';
import { type Catalog, describeLayerNames, findLayer, type Layer } from '../tilestore/catalog.js';
import { withYearLayers } from '../tilestore/time/year-layers.js';
import { printNote } from './output.js';
import { withStore } from './store-option.js';

/** Read-only, so that a mistyped --store does not leave a new store behind. */
export function readCatalog(location: string): Promise<Catalog> {
  return withStore(location, 'read', (store) => store.readCatalog());
}

export function existingLayer(catalog: Catalog, name: string): Layer {
  const layer = findLayer(catalog, name);
  if (layer) return layer;
  const parent = findLayer(withYearLayers(catalog), name)?.mosaics[0].layerName;
  if (parent)
    throw new Error(`${name} is one year of layer ${parent}, and can only be drawn. Name ${parent} here.`);
  throw new Error(`There is no layer "${name}". ${describeLayerNames(catalog)}`);
}

export function existingImageryLayer(catalog: Catalog, name: string): Layer {
  const layer = existingLayer(catalog, name);
  if (layer.members.length === 0) return layer;
  const members = new Set(layer.members.map((member) => member.layer.name));
  throw new Error(
    `${layer.name} is a group, which has no files of its own. Name one of its members: ${[...members].join(', ')}.`,
  );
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
