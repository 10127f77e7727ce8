// Finds the rasters among the paths that the user named.
import { readdir, realpath, stat } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { findSidecars } from './sidecars/find-sidecars.js';
import type { SourceOptions } from './source-options.js';

/** What a folder is searched for. Any other file is tried only when it is named. */
const RASTER_EXTENSIONS = new Set(
  [
    'tif tiff gtif gtiff btf tf8 cog jpg jpeg jpe png gif webp bmp',
    'jp2 j2k jpx jpf sid ecw img vrt ntf nitf kap bil bip bsq dem asc hgt dt0 dt1 dt2 flt',
    // Native DOQs are named for their quadrant.
    'doq coq nws nes sws ses nwc nec swc sec',
  ].flatMap((line) => line.split(' ').map((extension) => `.${extension}`)),
);

const naturalOrder = new Intl.Collator('en', { numeric: true });

async function rastersIn(folder: string, visited: Set<string>): Promise<string[]> {
  const real = await realpath(folder);
  if (visited.has(real)) return [];
  visited.add(real);
  const entries = await readdir(folder, { withFileTypes: true });
  entries.sort((a, b) => naturalOrder.compare(a.name, b.name) || (a.name < b.name ? -1 : 1));
  const found: string[][] = [];
  for (const entry of entries) {
    if (entry.name.startsWith('.') || entry.name === '__MACOSX') continue;
    const path = join(folder, entry.name);
    if (entry.isDirectory() || (entry.isSymbolicLink() && (await isFolder(path))))
      found.push(await expand(path, visited));
    else if (RASTER_EXTENSIONS.has(extname(entry.name).toLowerCase())) found.push([path]);
  }
  return found.flat();
}

async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}

/** A folder that cannot be listed is passed on, to be reported like any bad file. */
function expand(folder: string, visited: Set<string>): Promise<string[]> {
  return rastersIn(folder, visited).catch(() => [folder]);
}

/** The file itself, or a folder's rasters in natural order. */
export async function findRasterFiles(path: string): Promise<string[]> {
  return (await isFolder(path)) ? expand(path, new Set()) : [path];
}

/** Leaves out the sidecars that were given along with their rasters, as by a shell's `*`. */
export async function withoutSidecars(paths: readonly string[]): Promise<string[]> {
  const sidecars = new Set<string | undefined>();
  for (const path of paths) {
    if (!RASTER_EXTENSIONS.has(extname(path).toLowerCase())) continue;
    for (const sidecar of [...Object.values(await findSidecars(path)), `${path}.ovr`])
      sidecars.add(sidecar && join(sidecar));
  }
  return paths.filter((path) => !sidecars.has(join(path)));
}

/** The file, then every other file that bears on what is imported from it. */
export async function inputFilesOf(path: string, { clip, datumGrid }: SourceOptions): Promise<string[]> {
  const others: (string | undefined)[] = Object.values(await findSidecars(path));
  // A clip may be a box, and a missing file is reported by `describeImage`.
  for (const option of [clip, datumGrid]) {
    if (option && (await stat(option).catch(() => undefined))?.isFile()) others.push(option);
  }
  return [path, ...others.filter((other) => other !== undefined)];
}
