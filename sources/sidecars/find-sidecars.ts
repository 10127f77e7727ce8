import { readdir, stat } from 'node:fs/promises';
import { dirname, join, parse, resolve } from 'node:path';
import type { LatestRead } from '../latest-read.js';

export interface SidecarPaths {
  readonly world?: string;
  readonly prj?: string;
  readonly auxXml?: string;
  readonly mask?: string;
  readonly qgisPoints?: string;
  readonly mapInfoTab?: string;
  readonly oziMap?: string;
}

export interface FolderListing {
  readonly names: ReadonlySet<string>;
  readonly namesByLowerCase: ReadonlyMap<string, string>;
}

export async function readListing(folder: string): Promise<FolderListing> {
  const names = await readdir(folder);
  return {
    names: new Set(names),
    namesByLowerCase: new Map(names.map((name) => [name.toLowerCase(), name])),
  };
}

/** The files beside a raster that describe it, in any letter case. */
export async function findSidecars(path: string, folders: LatestRead<FolderListing>): Promise<SidecarPaths> {
  const listing = await folders.of(resolve(dirname(path))).catch(() => undefined);
  const { dir, name, base, ext } = parse(path);
  const find = async (...candidates: string[]): Promise<string | undefined> => {
    for (const candidate of candidates) {
      const listed = listing?.namesByLowerCase.get(candidate.toLowerCase());
      if (listing && (listed === undefined || listed === base)) continue;
      // The exact spelling comes first, where two files differ only in case or the folder cannot be listed.
      const found = join(dir, listed && !listing?.names.has(candidate) ? listed : candidate);
      if ((await stat(found).catch(() => undefined))?.isFile()) return found;
    }
    return undefined;
  };
  const shortWorld = `${name}${ext.slice(0, 2)}${ext.slice(-1)}w`;
  return {
    world: await find(
      shortWorld,
      `${base}w`,
      `${name}.wld`,
      `${base}.wld`,
      `${base}${ext.slice(0, 2)}${ext.slice(-1)}w`,
    ),
    prj: await find(`${name}.prj`, `${base}.prj`),
    auxXml: await find(`${base}.aux.xml`),
    mask: await find(`${base}.msk`),
    qgisPoints: await find(`${base}.points`, `${name}.points`),
    mapInfoTab: await find(`${name}.tab`),
    oziMap: await find(`${name}.map`, `${base}.map`),
  };
}
