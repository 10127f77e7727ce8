// What --private does to layers that exist already. Ctrl+C ends a command at once, so the user is told before the work begins.
import type { LayerFacts } from '../../tilestore/catalog.js';
import { type Call, withStore } from '../call.js';

function findPublic(names: readonly string[], call: Call): Promise<LayerFacts[]> {
  return withStore(call, 'read', async (store) => {
    const layers: LayerFacts[] = [];
    for (const name of names) {
      const layer = await store.readLayerFacts({ name });
      if (layer && !layer.isPrivate && !layer.isGroup) layers.push(layer);
    }
    return layers;
  });
}

function reportHidden(name: string, call: Call): void {
  call.report({ type: 'note', text: `Layer ${name} was public, and is now private.` });
}

/** Call it before any file is read, so that no layer stays open if a file fails or the import is stopped. */
export async function hideLayers(names: readonly string[], call: Call): Promise<void> {
  const layers = await findPublic(names, call);
  if (layers.length === 0) return;
  await withStore(call, 'write', async (store) => {
    for (const { name } of layers) {
      await store.writeLayer(name, (writer) => writer.update({ isPrivate: true }));
      reportHidden(name, call);
    }
  });
}

/** A replacement changes nothing until its swap, which also hides the layer. */
export async function watchReplacements(
  names: readonly string[],
  call: Call,
  replace: () => Promise<void>,
): Promise<void> {
  const werePublic = await findPublic(names, call);
  for (const { name } of werePublic)
    call.report({ type: 'warning', text: `Layer ${name} stays public until its new imagery is in place.` });
  try {
    await replace();
  } finally {
    const arePublic = await findPublic(names, { ...call, signal: undefined }).catch(() => werePublic);
    for (const { id, name } of werePublic) {
      const text = `Layer ${name} is still public. "terrawms layers set ${name} --private" hides it.`;
      if (arePublic.some((layer) => layer.id === id)) call.report({ type: 'warning', text });
      else reportHidden(name, call);
    }
  }
}
