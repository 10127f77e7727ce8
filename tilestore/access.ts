// Makes keys, and works out which layers a key shows.
import { hash, randomBytes } from 'node:crypto';
import type { AccessKey, Catalog, Layer } from './catalog.js';

/** So that a key can be told at sight, in a log or by a scanner of secrets. */
export const KEY_PREFIX = 'twk_';

/** 160 random bits, in characters that no URL, header or shell needs escaped. */
export function newKey(): string {
  return KEY_PREFIX + randomBytes(20).toString('hex');
}

/** A key is too long to guess, so a fast hash with no salt is enough. */
export function hashOfKey(key: string): string {
  return hash('sha256', key);
}

export function hasPrivateLayers({ layers }: Catalog): boolean {
  return [...layers.values()].some(({ isPrivate }) => isPrivate);
}

/** The catalog of a store that had only the layers that the key shows. A group that is left with no member goes too. */
export function catalogFor(catalog: Catalog, key: AccessKey | undefined): Catalog {
  const isShown = ({ id, isPrivate }: Layer): boolean =>
    !isPrivate || (key !== undefined && (key.layerIds?.includes(id) ?? true));
  const layers = [...catalog.layers].flatMap(([name, layer]): [string, Layer][] => {
    if (!isShown(layer)) return [];
    const members = layer.members.filter((member) => isShown(member.layer));
    if (members.length === layer.members.length) return [[name, layer]];
    return members.length > 0 ? [[name, { ...layer, members }]] : [];
  });
  // It must rise with every change that the client can see, and tell nothing of the others.
  const { publicRevision } = catalog;
  const removalRevision = key ? catalog.removalRevision : 0;
  let revision = Math.max(publicRevision, removalRevision);
  for (const [, layer] of layers) revision = Math.max(revision, layer.revision);
  return { revision, publicRevision, removalRevision, layers: new Map(layers), keys: [] };
}
