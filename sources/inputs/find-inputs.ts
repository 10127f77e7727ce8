// Finds the rasters in the folders and archives that the user named.
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { whyNotImagery } from '../formats/gdal-translate.js';
import { isRemote, isS3, plainPathOf } from '../remote/address.js';
import { listPrefix } from '../remote/list-prefix.js';
import { decodeText } from '../text-file.js';
import { withScenes } from './band-scenes.js';
import { isContainerName, isOtherArchiveName, isRareRasterName, isRasterName } from './file-kinds.js';
import { isKmzName, overlaysOf } from './kmz.js';
import { withLocalFile } from './local-file.js';
import { withoutVrtOverlap } from './vrt-overlap.js';
import { entriesOf, isArchiveName } from './zip.js';

/** Takes a line about a path. */
export type Remark = (path: string, line: string) => void;

const naturalOrder = new Intl.Collator('en', { numeric: true });

function byName(a: string, b: string): number {
  return naturalOrder.compare(a, b) || (a < b ? -1 : 1);
}

function isHidden(name: string): boolean {
  return name.startsWith('.') || name === '__MACOSX';
}

async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}

class Search {
  private readonly visited = new Set<string>();

  constructor(private readonly remark: Remark) {}

  /** A folder or an archive that cannot be listed is passed on, to be reported like any bad file. */
  async rastersAt(path: string, isKnownFile = false): Promise<string[]> {
    if (!isKnownFile && (await isFolder(path))) return this.inFolder(path).catch(() => [path]);
    if (isArchiveName(path))
      return (isKmzName(path) ? this.inKmz(path) : this.inZip(path)).catch(() => [path]);
    return this.ifRaster(path);
  }

  private passOver(path: string, why: string): [] {
    this.remark(path, `ignored: ${why}`);
    return [];
  }

  private async ifRaster(path: string): Promise<string[]> {
    if (isRasterName(path)) return [path];
    if (isOtherArchiveName(path)) return this.passOver(path, 'if it holds imagery, unpack it.');
    if (isRareRasterName(path))
      return this.passOver(path, 'if it is imagery that GDAL reads, name it in the command.');
    if (!isContainerName(path)) return [];
    const why = await withLocalFile(path, whyNotImagery);
    return why ? this.passOver(path, why) : [path];
  }

  private async inFolder(folder: string): Promise<string[]> {
    const real = await realpath(folder);
    if (this.visited.has(real)) return [];
    this.visited.add(real);
    const entries = (await readdir(folder, { withFileTypes: true })).filter(({ name }) => !isHidden(name));
    const found: string[][] = [];
    for (const entry of entries.sort((a, b) => byName(a.name, b.name)))
      found.push(await this.rastersAt(join(folder, entry.name), entry.isFile()));
    return found.flat();
  }

  private async inZip(archive: string): Promise<string[]> {
    const names = (await entriesOf(archive)).map(({ fileName }) => fileName).sort(byName);
    const found: string[] = [];
    for (const name of names.filter((own) => !own.replace(/^\.\//, '').split('/').some(isHidden)))
      found.push(...(await this.ifRaster(`${archive}/${name}`)));
    return found.length > 0 ? found : this.passOver(archive, 'it holds no raster files.');
  }

  private async inKmz(archive: string): Promise<string[]> {
    const overlays = await overlaysOf(archive);
    if (overlays.length === 0) return this.passOver(archive, 'it holds no ground overlay.');
    return overlays.flatMap(({ name, href }, index) => {
      const quoted = JSON.stringify(href.slice(0, 100));
      if (!name) return this.passOver(archive, `the overlay of ${quoted}, which is not in the archive.`);
      const isLast = overlays.findLastIndex((other) => other.name === name) === index;
      return isLast
        ? [`${archive}/${name}`]
        : this.passOver(archive, `an overlay of ${quoted}, which a later one uses too.`);
    });
  }
}

/** True for a STAC document. An address with no telling extension is asked. */
export async function isCatalogue(path: string): Promise<boolean> {
  const plain = plainPathOf(path);
  if (/\.(geo)?json$/i.test(plain)) return true;
  if (!isRemote(path) || isS3(path) || isRasterName(plain)) return false;
  const { peekAt } = await import('../remote/download.js');
  return /^\s*\{/.test(decodeText((await peekAt(path)).head));
}

async function inPrefix(address: string, remark: Remark): Promise<string[]> {
  const isShown = (path: string): boolean => !path.slice(address.length).split('/').some(isHidden);
  const all = (await listPrefix(address)).filter(isShown).sort(byName);
  for (const path of all.filter((each) => isOtherArchiveName(each) || isRareRasterName(each)))
    remark(path, 'ignored: if it holds imagery, download it and import the file.');
  // With nothing under it, an address with no slash at the end may be one object.
  return all.length === 0 && !address.endsWith('/') ? [address] : all.filter(isRasterName);
}

/** The file itself, or the rasters of a folder, an archive or an S3 prefix in natural order. */
export async function findRasterFiles(path: string, remark: Remark = () => undefined): Promise<string[]> {
  if (isRemote(path) && plainPathOf(path).includes('*'))
    throw new Error(
      'a pattern does not work in an address. Name each file, or an S3 prefix such as s3://bucket/folder/.',
    );
  if (isRemote(path)) return isS3(path) && !isRasterName(path) ? inPrefix(path, remark) : [path];
  return isArchiveName(path) || (await isFolder(path)) ? new Search(remark).rastersAt(path) : [path];
}

/** One layer's files, with a scene's bands joined, and with nothing twice. */
export async function joinRelatedFiles(paths: readonly string[], remark: Remark): Promise<string[]> {
  const distinct = await withoutVrtOverlap(paths, (path, why) => remark(path, `ignored: ${why}`));
  return withScenes(distinct, (scene) =>
    remark(scene, 'Joined these bands as red, green and blue. Any other file of the scene is ignored.'),
  );
}
