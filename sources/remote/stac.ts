// Finds the imagery in a STAC Item or ItemCollection (STAC 1.0).

import { existsSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Point } from '../../geo/box.js';
import { readTextFile } from '../text-file.js';
import { isRemote, isS3, plainPathOf } from './address.js';
import { downloadText } from './download.js';
import type { Patience } from './patience.js';

export interface CatalogueNames {
  /** The file's own. Unset if it is one that every item uses. */
  readonly own?: string;
  /** With the item's id in front. */
  readonly withItem: string;
  /** With its collection in front, since an id is unique only within that. Unset for an item with no id. */
  readonly itemId?: string;
}

/** What a catalogue says of a file. */
export interface CatalogueEntry {
  readonly names: CatalogueNames;
  /** As it is written there. */
  readonly date?: string;
  /** The middle of the item's box. */
  readonly lonLat?: Point;
}

interface Asset {
  readonly href?: unknown;
  readonly type?: unknown;
  readonly roles?: unknown;
}

interface StacObject {
  readonly type?: unknown;
  readonly id?: unknown;
  readonly collection?: unknown;
  readonly bbox?: unknown;
  readonly features?: unknown;
  readonly assets?: Readonly<Record<string, Asset | null>>;
  readonly properties?: { readonly datetime?: unknown; readonly start_datetime?: unknown };
  readonly links?: unknown;
}

/** Names that every item of a collection uses for its picture. */
const COMMON_NAME = /^(tci|visual|image|cog|rgb|true_?colou?r)\./i;

function listIn<Item>(value: unknown): Item[] {
  return Array.isArray(value) ? value.filter(Boolean) : [];
}

/** NAIP's is called "image". */
function visualAssetOf({ id, assets }: StacObject, remark: (line: string) => void): Asset | undefined {
  const all = Object.values(assets ?? {}).filter((asset) => asset !== null);
  const geoTiffs = all.filter(({ type }) => /^image\/(tiff|vnd\.stac\.geotiff)/.test(String(type)));
  const visuals = all.filter(({ roles }) => listIn(roles).includes('visual'));
  const candidates = [
    assets?.visual,
    ...visuals,
    assets?.image,
    geoTiffs.length === 1 ? geoTiffs[0] : undefined,
  ];
  const distinct = [...new Set(candidates.flatMap((asset) => asset ?? []))];
  // A JPEG or a PNG beside a GeoTIFF is a preview.
  const full = distinct.filter(({ type }) => !/^image\/(jpeg|png)/.test(String(type)));
  const [chosen, ...others] = full.length > 0 ? full : distinct;
  if (others.some((other) => visuals.includes(other)))
    remark(`The item ${JSON.stringify(id)} has several visual assets. Only the first is imported.`);
  return chosen;
}

/** An item that was saved without its assets still says where it came from. */
function baseOfAssets({ links }: StacObject, href: string, base: string): string {
  const self = String(
    listIn<{ rel?: unknown; href?: unknown }>(links).find(({ rel }) => rel === 'self')?.href,
  );
  return !isRemote(base) && isRemote(self) && !existsSync(resolveHref(href, base)) ? self : base;
}

function resolveHref(href: string, base: string): string {
  if (isRemote(href)) return href;
  const isAbsolute = /^[a-z][\w+.-]*:/i.test(href.replace(/[\s\p{Cc}]/gu, ''));
  if (isRemote(base) && isAbsolute)
    throw new Error(
      `it names ${JSON.stringify(href.slice(0, 100))}, and a remote catalogue may name only http, https and s3 addresses.`,
    );
  if (isS3(base)) return `s3:/${posix.resolve(posix.dirname(plainPathOf(base)), href)}`;
  if (isRemote(base)) return new URL(href, base).href;
  return href.startsWith('file:')
    ? fileURLToPath(new URL(href, pathToFileURL(base)))
    : resolve(base, '..', href);
}

async function readPage(path: string, patience: Patience): Promise<{ page: StacObject; base: string }> {
  const { text, address } = isRemote(path)
    ? await downloadText(path, patience)
    : { text: await readTextFile(path), address: path };
  let page: StacObject | null;
  try {
    page = JSON.parse(text);
  } catch (error) {
    throw new Error(`it is not valid JSON (${(error as Error).message}).`);
  }
  if (page?.type === 'FeatureCollection' || (page?.assets && page.type === 'Feature'))
    return { page, base: address };
  throw new Error(
    "it is not a STAC Item or ItemCollection. Give the address of a Collection's items or of a search, or name the Items themselves.",
  );
}

function readNumberedPage(path: string, number: number, patience: Patience): ReturnType<typeof readPage> {
  return readPage(path, patience).catch((error: Error) => {
    throw number > 1 ? new Error(`its page ${number} cannot be read: ${error.message}`) : error;
  });
}

function nextPageOf({ links }: StacObject, base: string, remark: (line: string) => void): string | undefined {
  const next = listIn<{ rel?: unknown; href?: unknown; method?: unknown }>(links).find(
    ({ rel }) => rel === 'next',
  );
  if (!next) return undefined;
  // A saved search stays what it was, and asks no server for more.
  if (isRemote(base) && (next.method ?? 'GET') === 'GET') return resolveHref(String(next.href), base);
  remark('It has further pages, which were not read. Give the address of a search that pages by GET.');
  return undefined;
}

function itemIdOf({ id, collection }: StacObject): string | undefined {
  if (id === undefined || id === null) return undefined;
  const inFull = typeof collection === 'string' ? `${collection}/${id}` : String(id);
  return inFull.replaceAll('\0', '');
}

function namesOfAsset(item: StacObject, address: string): CatalogueNames {
  const own = posix.basename(plainPathOf(address).replaceAll('\\', '/'));
  const itemId = itemIdOf(item);
  const withItem = `${item.id}_${own}`.replaceAll('\0', '').replace(/[/\\]/g, '_');
  return COMMON_NAME.test(own) ? { withItem, itemId } : { own, withItem, itemId };
}

/** A box has two corners, of two or three numbers each. */
function middleOf({ bbox }: StacObject): Point | undefined {
  if (!Array.isArray(bbox) || ![4, 6].includes(bbox.length) || !bbox.every(Number.isFinite)) return undefined;
  const [west, south] = bbox;
  const [east, north] = bbox.slice(bbox.length / 2);
  return west <= east ? [(west + east) / 2, (south + north) / 2] : undefined;
}

/** Each item's picture, by its address or path, in the catalogue's order. */
export async function readStac(
  path: string,
  patience: Patience,
  remark: (line: string) => void,
): Promise<Map<string, CatalogueEntry>> {
  const entries = new Map<string, CatalogueEntry>();
  const pages = new Set<string>();
  for (let next: string | undefined = path; next && !pages.has(next); ) {
    pages.add(next);
    const { page, base } = await readNumberedPage(next, pages.size, patience);
    const items = page.type === 'Feature' ? [page] : listIn<StacObject>(page.features);
    for (const item of items) {
      const href = visualAssetOf(item, remark)?.href;
      if (typeof href !== 'string') {
        remark(
          `ignored: the item ${JSON.stringify(item.id)} has no visual asset. Its assets are: ${Object.keys(item.assets ?? {}).join(', ') || 'none'}. To import one, give its address.`,
        );
        continue;
      }
      const address = resolveHref(href, baseOfAssets(item, href, base));
      const date = item.properties?.datetime ?? item.properties?.start_datetime;
      if (!entries.has(address))
        entries.set(address, {
          names: namesOfAsset(item, address),
          date: typeof date === 'string' ? date : undefined,
          lonLat: middleOf(item),
        });
    }
    next = items.length > 0 ? nextPageOf(page, base, remark) : undefined;
  }
  if (entries.size === 0) throw new Error('it lists no imagery.');
  return entries;
}
