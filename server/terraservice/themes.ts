import type { Point } from '../../geo/box.js';
import { GEOGRAPHIC_SCENE, type Scale, type Scene, topScaleFor } from '../../geo/scene.js';
import { metresToBox } from '../../geo/sphere.js';
import { zoneOf } from '../../geo/utm.js';
import { viewOfPoint } from '../../geo/view.js';
import {
  type Catalog,
  findLayer,
  imageryLayersOf,
  type Layer,
  layerKey,
  type Mosaic,
  mosaicsOf,
} from '../../tilestore/catalog.js';
import type { Source } from '../../tilestore/tile-store.js';
import { HttpError } from '../http/failure.js';
import { queued } from '../http/queued.js';
import type { ServiceCall } from './call.js';

/** TerraServer's word for a layer. */
export interface Theme {
  readonly number: number;
  readonly name: string;
  /** Its part of a place's AvailableThemeMask. */
  readonly bit: number;
  readonly layer: Layer;
}

export const TOPO = 2;
const RELIEF = 3;

/** `scale` is the finest that TerraServer had. */
const STANDARD_THEMES = [
  { number: 1, name: 'Photo', bit: 1, layerName: 'DOQ', scale: 10 },
  { number: TOPO, name: 'Topo', bit: 2, layerName: 'DRG', scale: 11 },
  { number: RELIEF, name: 'Relief', bit: 8, layerName: 'Relief', scale: 20 },
  { number: 4, name: 'Urban', bit: 4, layerName: 'UrbanArea', scale: 8 },
];

/** Clients take the standard themes for granted, so one that the store lacks is there, with no imagery. */
function emptyLayer(name: string): Layer {
  return {
    id: 0,
    name,
    title: name,
    abstract: '',
    attribution: '',
    resampling: 'lanczos',
    theme: null,
    revision: 0,
    isPrivate: false,
    timeUnit: null,
    stretch: undefined,
    srsCodes: [],
    mosaics: [],
    members: [],
  };
}

function listThemes(catalog: Catalog): Theme[] {
  const assigned = new Map([...catalog.layers.values()].map((layer) => [layer.theme, layer]));
  const standard = STANDARD_THEMES.map(({ number, name, bit, layerName }) => {
    const layer = assigned.get(number) ?? findLayer(catalog, layerName) ?? emptyLayer(layerName);
    return { number, name, bit, layer };
  });
  const others = [...assigned].flatMap(([number, layer]) =>
    number === null || standard.some((theme) => theme.number === number)
      ? []
      : { number, name: layer.name, bit: 0, layer },
  );
  return [...standard, ...others].sort((a, b) => a.number - b.number);
}

const themesByCatalog = new WeakMap<Catalog, readonly Theme[]>();

/** In order of number. */
function themesOf(catalog: Catalog): readonly Theme[] {
  const themes = themesByCatalog.get(catalog) ?? listThemes(catalog);
  themesByCatalog.set(catalog, themes);
  return themes;
}

export function requireTheme(catalog: Catalog, number: number): Theme {
  const themes = themesOf(catalog);
  const numbered = (wanted: number): Theme | undefined => themes.find((theme) => theme.number === wanted);
  // The earliest TerraServer numbered relief 0.
  const theme = numbered(number) ?? (number === 0 ? numbered(RELIEF) : undefined);
  if (theme) return { ...theme, number };
  const known = themes.map((other) => `${other.number} (${other.name})`).join(', ');
  throw new HttpError(
    400,
    `There is no theme ${number}. Give one of ${known}, or assign it with "terrawms layers set --theme".`,
  );
}

/** The catalog, in which TerraServer's layer names stand for their themes unless a layer has that name. */
export function withStandardNames(catalog: Catalog): Catalog {
  const standard = STANDARD_THEMES.map(
    ({ number, layerName }) => [layerKey(layerName), requireTheme(catalog, number).layer] as const,
  );
  return { ...catalog, layers: new Map([...standard, ...catalog.layers]) };
}

/** Tiles are cut in the point's UTM zone, unless all of the theme's imagery is stored in lon/lat. */
export function isGeographic({ layer }: Theme): boolean {
  const mosaics = mosaicsOf(layer);
  return mosaics.length > 0 && mosaics.every(({ scene }) => scene === GEOGRAPHIC_SCENE);
}

export function sceneAt(theme: Theme, lonLat: Point): Scene {
  return isGeographic(theme) ? GEOGRAPHIC_SCENE : zoneOf(lonLat);
}

/** The finest and the coarsest that are stored. */
export function scaleRangeOf(theme: Theme, mosaics: readonly Mosaic[]): [Scale, Scale] {
  const usual = STANDARD_THEMES.find(({ name }) => name === theme.name)?.scale ?? 10;
  const finest = mosaics.length > 0 ? Math.min(...mosaics.map(({ baseScale }) => baseScale)) : usual;
  return [finest, topScaleFor(finest)];
}

export function mosaicsAt(layer: Layer, lonLat: Point): Mosaic[] {
  return mosaicsOf(layer).filter(({ lonLatBox }) => metresToBox(lonLat, lonLatBox) < 1);
}

/** The topmost imported file that has imagery at the point. */
export async function sourceAt(
  { service, reply }: ServiceCall,
  layer: Layer,
  lonLat: Point,
): Promise<Source | undefined> {
  for (const member of imageryLayersOf(layer).reverse()) {
    if (mosaicsAt(member, lonLat).length === 0) continue;
    const source = await queued(service, reply, { pixels: 1, layers: [member] }, (signal) =>
      service.renderer.sourceAt(viewOfPoint(lonLat), member, signal),
    );
    if (source) return source;
  }
  return undefined;
}

/** The themes that have imagery at the point, each with its file there. */
export async function themesAt(
  call: ServiceCall,
  lonLat: Point,
): Promise<(Theme & { readonly source: Source })[]> {
  const found: (Theme & { readonly source: Source })[] = [];
  for (const theme of themesOf(call.catalog)) {
    const source = await sourceAt(call, theme.layer, lonLat);
    if (source) found.push({ ...theme, source });
  }
  return found;
}
