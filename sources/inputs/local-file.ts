// Gives any input a place on the disk, with its sidecars beside it.
import { mkdir, writeFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { isRemote } from '../remote/address.js';
import { withTemporaryFolder } from '../temporary-file.js';
import { partsOf, SENTINEL_PRODUCT } from './band-scenes.js';
import { isRasterName } from './file-kinds.js';
import { auxXmlOf } from './kml.js';
import { isKmzName, overlaysOf } from './kmz.js';
import { entriesOf, isArchiveName, splitArchivePath, unpack } from './zip.js';

/** True for the raster's own file, and those beside it that share its name. A VRT may need any of them. */
function belongsTo(raster: string, other: string): boolean {
  const [own, its] = [posix.parse(raster.toLowerCase()), posix.parse(other.toLowerCase())];
  if (own.dir !== its.dir) return false;
  const isSidecar =
    its.base.startsWith(`${own.name}.`) && !isRasterName(other) && !['.ovr', '.rrd'].includes(its.ext);
  return other === raster || isSidecar || own.ext === '.vrt';
}

async function placeOverlay(archive: string, name: string, localPath: string): Promise<void> {
  const overlay = (await overlaysOf(archive)).findLast((candidate) => candidate.name === name);
  const { sharp } = await import('../../raster/sharp.js');
  // An image that cannot be read is reported when it is opened.
  const size = await sharp(localPath, { limitInputPixels: false, failOn: 'none' })
    .metadata()
    .catch(() => undefined);
  if (overlay && size) await writeFile(`${localPath}.aux.xml`, auxXmlOf(overlay, size.width, size.height));
}

/** A Sentinel-2 product's name says how to read its bands, so it is kept. */
async function folderFor(path: string, root: string): Promise<string> {
  const product = SENTINEL_PRODUCT.exec(path)?.[0];
  if (!product) return root;
  const folder = join(root, product);
  await mkdir(folder);
  return folder;
}

/** `localPath` has the file's sidecars beside it. For a file at an address, nothing is at that path itself. */
export async function withLocalSidecars<Result>(
  path: string,
  use: (localPath: string) => Promise<Result>,
): Promise<Result> {
  if (!isRemote(path)) return use(path);
  const { downloadSidecarsInto } = await import('../remote/download.js');
  return withTemporaryFolder(async (root) => {
    const folder = await folderFor(path, root);
    return use(await downloadSidecarsInto(folder, path));
  });
}

/** A file in an archive is unpacked, and one at an address downloaded, for the length of the call. */
export async function withLocalFile<Result>(
  path: string,
  use: (localPath: string) => Promise<Result>,
): Promise<Result> {
  if (isRemote(path)) {
    const { downloadInto, downloadSidecarsInto } = await import('../remote/download.js');
    return withTemporaryFolder(async (root) => {
      const folder = await folderFor(path, root);
      await downloadInto(folder, path);
      return use(await downloadSidecarsInto(folder, path));
    });
  }
  // An archive stands for itself only if it could not be listed, and this says why.
  if (isArchiveName(path)) await (isKmzName(path) ? overlaysOf(path) : entriesOf(path));
  const packed = await splitArchivePath(path);
  if (!packed) return use(path);
  const { archive, name } = packed;
  const parts = partsOf(name);
  const entries = (await entriesOf(archive)).filter(({ fileName }) =>
    parts.some((part) => belongsTo(part, fileName)),
  );
  return withTemporaryFolder(async (root) => {
    const folder = await folderFor(path, root);
    await unpack(archive, entries, folder);
    const localPath = join(folder, posix.basename(name));
    if (isKmzName(archive)) await placeOverlay(archive, name, localPath);
    return use(localPath);
  });
}
