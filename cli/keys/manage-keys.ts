import { hashOfKey, hasPrivateLayers, KEY_PREFIX, newKey } from '../../tilestore/access.js';
import { type AccessKey, type Catalog, imageryLayersOf, type Layer } from '../../tilestore/catalog.js';
import { existingLayer } from '../../tilestore/named-layers.js';
import { readCatalog } from '../existing-layer.js';
import { print, printJson, printNote, printTable } from '../output.js';
import { withStore } from '../store-option.js';

const EVERY_LAYER = 'every private layer';

function layerNamesOf(catalog: Catalog, { layerIds }: AccessKey): string[] | null {
  return (
    layerIds && [...catalog.layers.values()].filter(({ id }) => layerIds.includes(id)).map(({ name }) => name)
  );
}

function describeLayers(names: readonly string[] | null): string {
  return names ? names.join(', ') || 'nothing, since its layers were removed' : EVERY_LAYER;
}

export async function listKeys(location: string, asJson: boolean): Promise<void> {
  const catalog = await readCatalog(location);
  const listings = catalog.keys.map((key) => ({
    name: key.name,
    layers: layerNamesOf(catalog, key),
    createdAt: key.createdAt,
  }));
  if (asJson) printJson(listings);
  else if (listings.length === 0)
    print(
      'The store has no keys, or does not exist. Check --store, or make one with "terrawms keys add NAME".',
    );
  else
    printTable([
      ['KEY', 'MADE', 'OPENS'],
      ...listings.map(({ name, createdAt, layers }) => [
        name,
        createdAt.slice(0, 10),
        describeLayers(layers),
      ]),
    ]);
}

/** A group stands for itself and for the members that it has now. */
function layersNamed(catalog: Catalog, names: readonly string[]): Layer[] {
  const named = names.map((name) => existingLayer(catalog, name));
  return [...new Set([...named, ...named.flatMap(imageryLayersOf)])];
}

function findKey({ keys }: Catalog, name: string): AccessKey | undefined {
  return keys.find((key) => key.name.toLowerCase() === name.normalize('NFC').toLowerCase());
}

export async function addKey(location: string, name: string, layerNames?: readonly string[]): Promise<void> {
  if (!/^(?!\s)\P{Cc}{1,100}(?<!\s)$/u.test(name) || name.startsWith(KEY_PREFIX))
    throw new Error('Name the key after its user, in up to 100 characters, with no space at either end.');
  const catalog = await readCatalog(location);
  if (catalog.revision === 0)
    throw new Error('The store has no layers yet. Check --store, or add one with "terrawms import".');
  const layers = layerNames && layersNamed(catalog, layerNames);
  const secret = newKey();
  const key = {
    name: name.normalize('NFC'),
    hash: hashOfKey(secret),
    layerIds: layers?.map(({ id }) => id) ?? null,
    createdAt: new Date().toISOString(),
  };
  if (findKey(catalog, name) || !(await withStore(location, 'write', (store) => store.addKey(key))))
    throw new Error(`There is already a key named "${name}". Remove it first, or choose another name.`);
  print(secret);
  printNote(
    `The key "${name}" opens ${describeLayers(layerNamesOf(catalog, key))}. Keep it now: it cannot be shown again.`,
  );
  const open = (layers ?? []).filter(({ isPrivate, members }) => !isPrivate && members.length === 0);
  for (const layer of open)
    printNote(`Anyone can see ${layer.name} until you run "terrawms layers set ${layer.name} --private".`);
  if (!layers && !hasPrivateLayers(catalog))
    printNote('No layer is private yet. Hide one with "terrawms layers set LAYER --private".');
}

/** By its name or, for one that has turned up somewhere, by the key itself. */
export async function removeKey(location: string, name: string): Promise<void> {
  const catalog = await readCatalog(location);
  const key = findKey(catalog, name) ?? catalog.keys.find(({ hash }) => hash === hashOfKey(name));
  if (!key || !(await withStore(location, 'write', (store) => store.removeKey(key.name))))
    throw new Error(
      `There is no ${name.startsWith(KEY_PREFIX) ? 'such key' : `key "${name}"`}. "terrawms keys" lists them.`,
    );
  print(`Key "${key.name}" removed. Servers refuse it within a second.`);
}
