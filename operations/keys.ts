// Lists, makes and revokes the keys that open private layers.
import { TerrawmsError } from '../runtime/errors.js';
import { invalidOption } from '../runtime/option-rules.js';
import { hashOfKey, hasPrivateLayers, KEY_PREFIX, newKey } from '../tilestore/access.js';
import { type AccessKey, type Catalog, imageryLayersOf, type Layer } from '../tilestore/catalog.js';
import { existingLayer } from '../tilestore/named-layers.js';
import { type Call, readCatalog, withStore } from './call.js';

export interface KeyListing {
  readonly name: string;
  /** Those that it opens. Null for every private layer. */
  readonly layers: readonly string[] | null;
  readonly createdAt: string;
}

export interface NewKey extends Pick<KeyListing, 'layers'> {
  /** The store keeps only its hash. */
  readonly secret: string;
  readonly notes: readonly string[];
}

function layerNamesOf(catalog: Catalog, { layerIds }: AccessKey): string[] | null {
  if (!layerIds) return null;
  const opened = [...catalog.layers.values()].filter(({ id }) => layerIds.includes(id));
  return opened.map(({ name }) => name);
}

export async function listKeys(call: Call): Promise<KeyListing[]> {
  const catalog = await readCatalog(call);
  return catalog.keys.map((key) => ({
    name: key.name,
    layers: layerNamesOf(catalog, key),
    createdAt: key.createdAt,
  }));
}

/** A group stands for itself and for the members that it has now. */
function layersNamed(catalog: Catalog, names: readonly string[]): Layer[] {
  const named = names.map((name) => existingLayer(catalog, name));
  return [...new Set([...named, ...named.flatMap(imageryLayersOf)])];
}

function findKey({ keys }: Catalog, name: string): AccessKey | undefined {
  return keys.find((key) => key.name.toLowerCase() === name.normalize('NFC').toLowerCase());
}

function notesOnOpenLayers(catalog: Catalog, layers: readonly Layer[] | undefined): string[] {
  if (!layers)
    return hasPrivateLayers(catalog)
      ? []
      : ['No layer is private yet. Hide one with "terrawms layers set LAYER --private".'];
  const open = layers.filter(({ isPrivate, members }) => !isPrivate && members.length === 0);
  return open.map(
    ({ name }) => `Anyone can see ${name} until you run "terrawms layers set ${name} --private".`,
  );
}

export async function addKey(
  options: { readonly name: string; readonly layers?: readonly string[] },
  call: Call,
): Promise<NewKey> {
  const { name } = options;
  if (!/^(?!\s)\P{Cc}{1,100}(?<!\s)$/u.test(name) || name.startsWith(KEY_PREFIX))
    throw invalidOption('Name the key after its user, in up to 100 characters, with no space at either end.');
  const catalog = await readCatalog(call);
  if (catalog.revision === 0)
    throw new TerrawmsError(
      'not-found',
      'The store has no layers yet. Check --store, or add one with "terrawms import".',
    );
  const layers = options.layers && layersNamed(catalog, options.layers);
  const secret = newKey();
  const key = {
    name: name.normalize('NFC'),
    hash: hashOfKey(secret),
    layerIds: layers?.map(({ id }) => id) ?? null,
    createdAt: new Date().toISOString(),
  };
  const isAdded = !findKey(catalog, name) && (await withStore(call, 'write', (store) => store.addKey(key)));
  if (!isAdded)
    throw new TerrawmsError(
      'conflict',
      `There is already a key named "${name}". Remove it first, or choose another name.`,
    );
  return { secret, layers: layerNamesOf(catalog, key), notes: notesOnOpenLayers(catalog, layers) };
}

/** By its name or, for one that has turned up somewhere, by the key itself. Returns its name. */
export async function removeKey(nameOrKey: string, call: Call): Promise<string> {
  const catalog = await readCatalog(call);
  const key = findKey(catalog, nameOrKey) ?? catalog.keys.find(({ hash }) => hash === hashOfKey(nameOrKey));
  if (key && (await withStore(call, 'write', (store) => store.removeKey(key.name)))) return key.name;
  const missing = nameOrKey.startsWith(KEY_PREFIX) ? 'such key' : `key "${nameOrKey}"`;
  throw new TerrawmsError('not-found', `There is no ${missing}. "terrawms keys" lists them.`);
}
