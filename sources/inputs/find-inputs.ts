// Finds the images in what the user named: folders, archives, S3 prefixes and STAC catalogues.
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { whyNotImagery } from '../formats/gdal-translate.js';
import type { ReadContext } from '../read-context.js';
import { isS3 } from '../remote/address.js';
import { listPrefix } from '../remote/list-prefix.js';
import { findSidecars } from '../sidecars/find-sidecars.js';
import { decodeText } from '../text-file.js';
import { withScenes } from './band-scenes.js';
import { isContainerName, isOtherArchiveName, isRareRasterName, isRasterName } from './file-kinds.js';
import {
  type DiskInput,
  diskInput,
  type Input,
  packedInput,
  parseInput,
  type RemoteInput,
  remoteInput,
} from './input.js';
import { isKmzName } from './kmz.js';
import { withLocalFiles } from './local-files.js';
import { withoutVrtOverlap } from './vrt-overlap.js';
import { isArchiveName } from './zip.js';

/** Takes a line about an input. */
export type Remark = (input: Input, line: string) => void;

const naturalOrder = new Intl.Collator('en', { numeric: true });

function byName(a: string, b: string): number {
  return naturalOrder.compare(a, b) || (a < b ? -1 : 1);
}

function isHidden(name: string): boolean {
  return name.startsWith('.') || name === '__MACOSX';
}

function isInHiddenFolder(path: string): boolean {
  return path.split('/').some(isHidden);
}

export async function isFolder(path: string): Promise<boolean> {
  const stats = await stat(path).catch(() => undefined);
  return stats?.isDirectory() ?? false;
}

export class InputFinder {
  constructor(
    private readonly context: ReadContext,
    private readonly remark: Remark,
  ) {}

  /** Leaves out the sidecars that were named along with their rasters, as by a shell's `*`. */
  async withoutSidecars(named: readonly Input[]): Promise<Input[]> {
    const sidecars = new Set<string>();
    for (const { kind, text: path } of named) {
      if (!isRasterName(path)) continue;
      sidecars.add(join(`${path}.ovr`));
      if (kind !== 'disk') continue;
      for (const sidecar of Object.values(await findSidecars(path, this.context.folders))) {
        if (sidecar) sidecars.add(join(sidecar));
      }
    }
    return named.filter(({ text }) => !sidecars.has(join(text)));
  }

  /** The image itself, or the images in it: a catalogue's in its own order, and any others in natural order. */
  async find(named: Input): Promise<Input[]> {
    if (await this.isCatalogue(named)) return this.inCatalogue(named);
    if (named.kind === 'remote') return this.atAddress(named);
    if (named.kind === 'packed') return [named];
    if (await isFolder(named.text)) return this.inFolder(named, new Set());
    return isArchiveName(named.text) ? this.inArchive(named) : [named];
  }

  /** One layer's inputs, with a scene's bands joined, and with nothing twice. */
  async joinRelated(inputs: readonly Input[]): Promise<Input[]> {
    const distinct = await withoutVrtOverlap(inputs, this.context, (input, why) => this.passOver(input, why));
    return withScenes(distinct, (scene) =>
      this.remark(
        scene,
        'Joined these bands as red, green and blue. Any other file of the scene is ignored.',
      ),
    );
  }

  private passOver(input: Input, why: string): [] {
    this.remark(input, `ignored: ${why}`);
    return [];
  }

  /** An address with no telling extension is asked. */
  private async isCatalogue({ kind, text, plainPath }: Input): Promise<boolean> {
    if (/\.(geo)?json$/i.test(plainPath)) return true;
    if (kind !== 'remote' || isS3(text) || isRasterName(plainPath)) return false;
    const { peekAt } = await import('../remote/download.js');
    const { head } = await peekAt(text, this.context.patience);
    return /^\s*\{/.test(decodeText(head));
  }

  private async inCatalogue(catalogue: Input): Promise<Input[]> {
    const { readStac } = await import('../remote/stac.js');
    const items = await readStac(catalogue.text, this.context.patience, (line) =>
      this.remark(catalogue, line),
    );
    const found: Input[] = [];
    for (const [text, item] of items) found.push({ ...(await parseInput(text)), item });
    return found;
  }

  private async atAddress(named: RemoteInput): Promise<Input[]> {
    const { text: address, plainPath } = named;
    if (plainPath.includes('*')) {
      throw new Error(
        'a pattern does not work in an address. Name each file, or an S3 prefix such as s3://bucket/folder/.',
      );
    }
    if (!isS3(address) || isRasterName(address)) return [named];
    const listed = await listPrefix(address, this.context.patience);
    const shown = listed.filter((each) => !isInHiddenFolder(each.slice(address.length)));
    // With nothing under it, an address with no slash at the end may be one object.
    if (shown.length === 0 && !address.endsWith('/')) return [named];
    const found: Input[] = [];
    for (const each of shown.sort(byName)) {
      if (isRasterName(each)) found.push(remoteInput(each));
      else if (isOtherArchiveName(each) || isRareRasterName(each))
        this.passOver(remoteInput(each), 'if it holds imagery, download it and import the file.');
    }
    return found;
  }

  /** A folder that cannot be listed is passed on, to be reported like any bad file. */
  private async inFolder(folder: DiskInput, visited: Set<string>): Promise<Input[]> {
    const realPath = await realpath(folder.text).catch(() => folder.text);
    if (visited.has(realPath)) return [];
    visited.add(realPath);
    const entries = await readdir(folder.text, { withFileTypes: true }).catch(() => undefined);
    if (!entries) return [folder];
    const found: Input[][] = [];
    for (const entry of entries.sort((a, b) => byName(a.name, b.name))) {
      this.context.signal?.throwIfAborted();
      if (isHidden(entry.name)) continue;
      const input = diskInput(join(folder.text, entry.name));
      if (!entry.isFile() && (await isFolder(input.text))) found.push(await this.inFolder(input, visited));
      else if (isArchiveName(entry.name)) found.push(await this.inArchive(input));
      else found.push(await this.ifRaster(input));
    }
    return found.flat();
  }

  private async inArchive(archive: DiskInput): Promise<Input[]> {
    try {
      return await (isKmzName(archive.text) ? this.inKmz(archive) : this.inZip(archive));
    } catch (error) {
      return [{ ...archive, failure: error as Error }];
    }
  }

  private async inZip(archive: DiskInput): Promise<Input[]> {
    const entries = await this.context.archives.of(archive.text);
    const found: Input[] = [];
    for (const name of entries.map(({ fileName }) => fileName).sort(byName)) {
      if (isInHiddenFolder(name.replace(/^\.\//, ''))) continue;
      found.push(...(await this.ifRaster(packedInput(archive.text, name))));
    }
    return found.length > 0 ? found : this.passOver(archive, 'it holds no raster files.');
  }

  private async inKmz(archive: DiskInput): Promise<Input[]> {
    const overlays = await this.context.overlays.of(archive.text);
    if (overlays.length === 0) return this.passOver(archive, 'it holds no ground overlay.');
    const found: Input[] = [];
    for (const [index, { name, href }] of overlays.entries()) {
      const quoted = JSON.stringify(href.slice(0, 100));
      const isLast = overlays.findLastIndex((other) => other.name === name) === index;
      if (!name) this.passOver(archive, `the overlay of ${quoted}, which is not in the archive.`);
      else if (!isLast) this.passOver(archive, `an overlay of ${quoted}, which a later one uses too.`);
      else found.push(packedInput(archive.text, name));
    }
    return found;
  }

  private async ifRaster(input: Input): Promise<Input[]> {
    const { text: path } = input;
    if (isRasterName(path)) return [input];
    if (isOtherArchiveName(path)) return this.passOver(input, 'if it holds imagery, unpack it.');
    if (isRareRasterName(path))
      return this.passOver(input, 'if it is imagery that GDAL reads, name it in the command.');
    if (!isContainerName(path)) return [];
    const why = await withLocalFiles(input, this.context, ([file]) => whyNotImagery(file.path));
    return why ? this.passOver(input, why) : [input];
  }
}
