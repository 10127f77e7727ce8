// Gives any input a place on the disk, with its sidecars beside it.

import { mkdir, writeFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import type { ReadContext } from '../read-context.js';
import type { RemoteSidecar } from '../remote/download-sidecars.js';
import { findSidecars, type SidecarPaths } from '../sidecars/find-sidecars.js';
import { withTemporaryFolder } from '../temporary-file.js';
import { SENTINEL_PRODUCT } from './band-scenes.js';
import { isRasterName } from './file-kinds.js';
import type { Input, PackedInput, RemoteInput } from './input.js';
import { auxXmlOf } from './kml.js';
import { isKmzName } from './kmz.js';
import { unpack } from './zip.js';

/** One part of an input. */
export interface LocalFile {
  readonly path: string;
  readonly sidecars: SidecarPaths;
  /** Those that a server refused to send. They may or may not exist. */
  readonly refusedSidecars?: readonly RemoteSidecar[];
}

type Use<Result> = (files: readonly LocalFile[]) => Promise<Result>;

async function withTheirSidecars(paths: readonly string[], { folders }: ReadContext): Promise<LocalFile[]> {
  const files: LocalFile[] = [];
  for (const path of paths) files.push({ path, sidecars: await findSidecars(path, folders) });
  return files;
}

/** A Sentinel-2 product's name says how to read its bands, so the folder keeps it. */
function withFolderFor<Result>({ text }: Input, use: (folder: string) => Promise<Result>): Promise<Result> {
  return withTemporaryFolder(async (root) => {
    const product = SENTINEL_PRODUCT.exec(text)?.[0];
    if (!product) return use(root);
    const folder = join(root, product);
    await mkdir(folder);
    return use(folder);
  });
}

/** True for the raster's own entry, and those beside it that share its name. A VRT may need any of them. */
function belongsTo(rasterName: string, otherName: string): boolean {
  const raster = posix.parse(rasterName.toLowerCase());
  const other = posix.parse(otherName.toLowerCase());
  if (raster.dir !== other.dir) return false;
  if (otherName === rasterName || raster.ext === '.vrt') return true;
  const isImage = isRasterName(otherName) || ['.ovr', '.rrd'].includes(other.ext);
  return !isImage && other.base.startsWith(`${raster.name}.`);
}

/** A KMZ places its image in its KML. That becomes an .aux.xml, which the next stage knows how to read. */
async function placeOverlay(
  { archive, parts }: PackedInput,
  path: string,
  context: ReadContext,
): Promise<void> {
  const overlays = await context.overlays.of(archive);
  const overlay = overlays.findLast(({ name }) => name === parts[0]);
  const { sharp } = await import('../../raster/sharp.js');
  // An image that cannot be read is reported when it is opened.
  const size = await sharp(path, { limitInputPixels: false, failOn: 'none' })
    .metadata()
    .catch(() => undefined);
  if (overlay && size) await writeFile(`${path}.aux.xml`, auxXmlOf(overlay, size.width, size.height));
}

async function unpackInto(folder: string, input: PackedInput, context: ReadContext): Promise<LocalFile[]> {
  const { archive, parts } = input;
  const entries = await context.archives.of(archive);
  const wanted = entries.filter(({ fileName }) => parts.some((part) => belongsTo(part, fileName)));
  await unpack(archive, wanted, folder, context.signal);
  const paths = parts.map((part) => join(folder, posix.basename(part)));
  if (isKmzName(archive)) await placeOverlay(input, paths[0], context);
  return withTheirSidecars(paths, context);
}

/** The files' own paths stay empty. A scene has the sidecars of its red band. */
async function downloadSidecars(
  folder: string,
  { parts }: RemoteInput,
  context: ReadContext,
): Promise<LocalFile[]> {
  const { pathIn } = await import('../remote/download.js');
  const { downloadSidecarsInto } = await import('../remote/download-sidecars.js');
  const refusedSidecars = await downloadSidecarsInto(folder, parts[0], context.patience);
  const paths = parts.map((part) => pathIn(folder, part));
  const [first, ...others] = await withTheirSidecars(paths, context);
  return [{ ...first, refusedSidecars }, ...others];
}

export async function downloadRasters(folder: string, { parts }: Input, context: ReadContext): Promise<void> {
  const { downloadRasterInto } = await import('../remote/download.js');
  for (const part of parts) await downloadRasterInto(folder, part, context.patience);
}

/** A file in an archive is unpacked, and one at an address downloaded, for the length of the call. */
export async function withLocalFiles<Result>(
  input: Input,
  context: ReadContext,
  use: Use<Result>,
): Promise<Result> {
  switch (input.kind) {
    case 'disk':
      if (input.failure) throw input.failure;
      return use(await withTheirSidecars(input.parts, context));
    case 'packed':
      return withFolderFor(input, async (folder) => use(await unpackInto(folder, input, context)));
    case 'remote':
      return withFolderFor(input, async (folder) => {
        await downloadRasters(folder, input, context);
        return use(await downloadSidecars(folder, input, context));
      });
  }
}

/** The same, except that a file at an address is not downloaded. Only its sidecars are. */
export function withLocalSidecars<Result>(
  input: Input,
  context: ReadContext,
  use: Use<Result>,
): Promise<Result> {
  if (input.kind !== 'remote') return withLocalFiles(input, context, use);
  return withFolderFor(input, async (folder) => use(await downloadSidecars(folder, input, context)));
}
