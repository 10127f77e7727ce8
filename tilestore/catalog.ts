// The layers of a store as a server holds them in memory. It holds no sources, so it does not grow with them.

import { type Box, WORLD } from '../geo/box.js';
import { metresPerPixel, type Scale, type Scene } from '../geo/scene.js';
import { extentNear, narrowExtent } from '../geo/wrapped-extent.js';
import { TerrawmsError } from '../runtime/errors.js';
import type { Pyramid } from './pyramid.js';

/** Sources of one layer that are alike in all of these fields. Its own pyramid is their merged overviews. */
export interface Mosaic extends Pyramid {
  readonly layerName: string;
  /** Its first day, as YYYY-MM-DD. Empty for undated sources, and in a layer with no time. */
  readonly period: string;
  readonly scene: Scene;
  /** The step of the ladder at or finer than its sources' pixels. */
  readonly baseScale: Scale;
  /** The true pixel size of its finest source, to six digits. This is the size to show to people. */
  readonly sourceMetresPerPixel: number;
  /** Of its finest level. Finer maps draw the sources. */
  readonly firstScale: Scale;
  readonly lossless: boolean;
  /** Some of its sources are read from where they lie. */
  readonly hasLinks: boolean;
}

/** What `terrawms layers set` can change. */
export interface LayerSettings {
  readonly title: string;
  readonly abstract: string;
  readonly attribution: string;
  readonly resampling: 'nearest' | 'bilinear' | 'bicubic' | 'lanczos';
  /** TerraServer's number for the layer. At most one layer has each. */
  readonly theme: number | null;
  /** Servers show it only to clients that have a key for it. */
  readonly isPrivate: boolean;
}

/** A member is drawn from its minimum up to, but not at, its maximum. */
export interface ResolutionRange {
  readonly minMetresPerPixel: number | null;
  readonly maxMetresPerPixel: number | null;
}

export interface GroupMember extends ResolutionRange {
  readonly layer: Layer;
}

export type TimeUnit = 'year' | 'month' | 'day';

/** What is known of a layer without reading its mosaics, of which it may have thousands. */
export interface LayerFacts extends LayerSettings {
  readonly id: number;
  readonly name: string;
  /** The store's revision when anything about the layer last changed. */
  readonly revision: number;
  readonly stretch: { readonly low: number; readonly high: number } | undefined;
  /** What its files are grouped by. Null if it has no time. */
  readonly timeUnit: TimeUnit | null;
  readonly isGroup: boolean;
}

export interface Layer extends Omit<LayerFacts, 'isGroup'> {
  /** The systems that its files came in. */
  readonly srsCodes: readonly string[];
  /** Bottom first. A group has none, and nor has a layer whose files were all removed. */
  readonly mosaics: readonly Mosaic[];
  /** Bottom first. Only a group has any, and none of them is a group. */
  readonly members: readonly GroupMember[];
}

export interface AccessKey {
  readonly name: string;
  readonly hash: string;
  /** The layers that it opens. Null for every private layer. */
  readonly layerIds: readonly number[] | null;
  /** ISO 8601. */
  readonly createdAt: string;
}

/** Everything in a store but its tiles, sources and places, as of one revision. */
export interface Catalog {
  readonly revision: number;
  /** Of the last change to a layer that was public before it or after it. */
  readonly publicRevision: number;
  /** Of the last removal of a layer. */
  readonly removalRevision: number;
  /** By `layerKey`, in order of name. */
  readonly layers: ReadonlyMap<string, Layer>;
  readonly keys: readonly AccessKey[];
}

/** Names are blind to case, as TerraServer's clients expect. */
export function layerKey(name: string): string {
  return name.normalize('NFC').toLowerCase();
}

/** Commas separate the names in a request, and the rest would not survive a URL's path or a header. */
export function checkLayerName(name: string): void {
  if (/^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.:-]{0,99}$/u.test(name)) return;
  throw new TerrawmsError(
    'invalid-option',
    `${JSON.stringify(name)} cannot be a layer's name. Use up to 100 letters, digits and the signs _ . : - ` +
      '(the first a letter, a digit or _), and put anything else in --title.',
  );
}

export function findLayer(catalog: Catalog, name: string): Layer | undefined {
  return catalog.layers.get(layerKey(name));
}

/** A sentence for the error that says there is no such layer. */
export function describeLayerNames(catalog: Catalog): string {
  const names = [...catalog.layers.values()].map((layer) => layer.name);
  if (names.length === 0)
    return 'The store has no layers yet; check --store, or add one with "terrawms import".';
  const more = names.length > 20 ? ` and ${names.length - 20} more` : '';
  return `The layers are ${names.slice(0, 20).join(', ')}${more}.`;
}

/** The layer itself or, for a group, all of its members. */
export function imageryLayersOf(layer: Layer): Layer[] {
  return layer.members.length > 0 ? layer.members.map((member) => member.layer) : [layer];
}

/** A group credits its members too, since a client that draws it sees only the group. Empty if there is none. */
export function attributionOf(...layers: readonly Layer[]): string {
  const credits = layers
    .flatMap((layer) => [layer, ...imageryLayersOf(layer)])
    .map(({ attribution }) => attribution);
  return [...new Set(credits)].filter(Boolean).join('; ');
}

export function titleOf(layers: readonly Layer[]): string {
  return [...new Set(layers.map(({ title }) => title))].join(', ');
}

export function mosaicsOf(layer: Layer): Mosaic[] {
  return imageryLayersOf(layer).flatMap(({ mosaics }) => mosaics);
}

/** The true pixel size of the finest file. */
export function finestSourceMetresPerPixel(mosaics: readonly Mosaic[]): number {
  return mosaics.reduce((finest, mosaic) => Math.min(finest, mosaic.sourceMetresPerPixel), Infinity);
}

/** The pixel size of the finest base scale, which is a step of the ladder: 32 m for files of 50 m. */
export function finestBaseMetresPerPixel(mosaics: readonly Mosaic[]): number {
  return mosaics.reduce((finest, m) => Math.min(finest, metresPerPixel(m.scene, m.baseScale)), Infinity);
}

/** It crosses 180 degrees for imagery on both sides of that. */
export function narrowLonLatExtent(mosaics: readonly Mosaic[]): Box {
  const boxes = mosaics.map(({ lonLatBox }) => lonLatBox);
  return boxes.length > 0 ? narrowExtent(boxes, 360) : WORLD;
}

/** It runs past 180 degrees only where a mosaic does. Undefined when there are no mosaics. */
export function lonLatExtent(mosaics: readonly Mosaic[]): Box | undefined {
  const boxes = mosaics.map(({ lonLatBox }) => lonLatBox);
  return boxes.length > 0 ? extentNear(boxes, 0, 360) : undefined;
}
