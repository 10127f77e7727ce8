// Stage 1 of reading a source: from its files on the disk to a RasterFile.
import { closeSync, fstatSync, openSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { readBytes } from './file-bytes.js';
import { translateWithGdal } from './formats/gdal-translate.js';
import { stackBands } from './formats/stack-bands.js';
import { isTiff } from './formats/tiff/directory.js';
import { openTiff } from './formats/tiff/open-tiff.js';
import { hasJpegMask, isPicture, readPngPalette, unpackPicture } from './formats/unpack-picture.js';
import { isOtherArchiveName } from './inputs/file-kinds.js';
import type { LocalFile } from './inputs/local-files.js';
import { prefixErrors } from './prefix-errors.js';
import { type FileContents, ForeignFormatError, type RasterFile } from './raster-file.js';
import { needsSpill } from './samples/block-store.js';
import { nearestSample, type SampleGrid } from './samples/sample-grid.js';
import { type AuxXml, parseAuxXml } from './sidecars/aux-xml.js';
import type { SidecarPaths } from './sidecars/find-sidecars.js';
import { openTemporaryFile } from './temporary-file.js';
import { readTextFile } from './text-file.js';

const SIGNATURE_BYTES = 12;
const SIDECAR_ADVICE = 'Repair or remove it.';
const LOSSY_FOREIGN_NAME = /\.(jp[2efxg]|jpeg|j2k|sid|ecw|pdf|mbtiles|gpkg)$/i;

const OPEN_FAILURES: Readonly<Record<string, string | undefined>> = {
  ENOENT: 'there is no such file.',
  ENOTDIR: 'there is no such file.',
  EACCES: 'you do not have permission to read it.',
};

function openRegularFile(path: string): number {
  try {
    // Checked first, since opening a pipe would wait for its writer.
    if (statSync(path).isFile()) return openSync(path, 'r');
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Error(OPEN_FAILURES[code] ?? message);
  }
  throw new Error('it is neither a regular file nor a folder that can be listed.');
}

/** Opens a file by its content, since extensions lie. */
async function openNatively(path: string, descriptors: Set<number>, notes: string[]): Promise<FileContents> {
  const descriptor = openRegularFile(path);
  descriptors.add(descriptor);
  const { size } = fstatSync(descriptor);
  if (size === 0) throw new Error('the file is empty.');
  const head = readBytes(descriptor, 0, Math.min(size, SIGNATURE_BYTES));
  if (isTiff(head)) return openTiff(descriptor, notes, resolve(path));
  if (isOtherArchiveName(path)) throw new Error('it is an archive. Unpack it, and import the folder.');
  if (/\.db$/i.test(path)) throw new Error('it looks like a store. Name a store with --store.');
  if (!isPicture(head)) throw new ForeignFormatError('not a TIFF, JPEG or PNG');
  if (size > SIGNATURE_BYTES && hasJpegMask(descriptor, size))
    throw new ForeignFormatError('a JPEG with a mask');
  const picture = await unpackPicture(resolve(path), notes);
  return picture.isLineArt && head.includes('PNG')
    ? { ...picture, appliedPalette: readPngPalette(descriptor) }
    : picture;
}

async function withSpill(grid: SampleGrid, descriptors: Set<number>): Promise<SampleGrid> {
  if (!needsSpill(grid)) return grid;
  const descriptor = await openTemporaryFile('strips');
  descriptors.add(descriptor);
  return {
    ...grid,
    spill: { descriptor, states: new Uint8Array(new SharedArrayBuffer(grid.offsets.length)) },
  };
}

async function openContents(
  path: string,
  descriptors: Set<number>,
  notes: string[],
  signal?: AbortSignal,
): Promise<FileContents> {
  const contents = await openNatively(path, descriptors, notes).catch(async (error: unknown) => {
    if (!(error instanceof ForeignFormatError)) throw error;
    const descriptor = await translateWithGdal(path, error.message, signal);
    descriptors.add(descriptor);
    notes.push('Read through gdal_translate.');
    const converted = await openTiff(descriptor, notes).catch((cause: Error) => {
      if (!(cause instanceof ForeignFormatError)) throw cause;
      throw new Error(
        `even through GDAL it is ${cause.message}, which cannot be drawn. Convert it first, as with: gdal_translate -ot Float32 in.tif out.tif`,
      );
    });
    return { ...converted, isLossy: LOSSY_FOREIGN_NAME.test(path) };
  });
  if (typeof contents.grid.descriptor === 'number') descriptors.add(contents.grid.descriptor);
  return {
    ...contents,
    grid: await withSpill(contents.grid, descriptors),
    mask: contents.mask && (await withSpill(contents.mask, descriptors)),
  };
}

async function openMask(
  path: string,
  { width, height }: SampleGrid,
  descriptors: Set<number>,
): Promise<SampleGrid> {
  const { grid } = await openContents(path, descriptors, []);
  if (grid.width !== width || grid.height !== height)
    throw new Error(`it is ${grid.width} x ${grid.height} pixels, and the image ${width} x ${height}`);
  return grid;
}

export async function readAux({ auxXml }: SidecarPaths): Promise<AuxXml | undefined> {
  if (!auxXml) return undefined;
  return prefixErrors(basename(auxXml), async () => parseAuxXml(await readTextFile(auxXml)), SIDECAR_ADVICE);
}

/** An .aux.xml counts before the file's own tags. */
export function withAux(contents: FileContents, aux: AuxXml | undefined): FileContents {
  const { grid, roles } = contents;
  const bandFacts = new Map(
    roles.map((_, band) => [band, { ...contents.bandFacts?.get(band), ...aux?.bandFacts.get(band) }]),
  );
  const nodata = [aux?.nodata, contents.nodata].find((values) =>
    [1, grid.bandCount].includes(values?.length ?? 0),
  );
  return {
    ...contents,
    grid: { ...grid, fill: nodata?.length === 1 ? nearestSample(grid, nodata[0]) : 0 },
    roles: roles.map((role, band) => bandFacts.get(band)?.role ?? role),
    bandFacts,
    nodata,
    metadata: new Map([...(contents.metadata ?? []), ...(aux?.metadata ?? [])]),
  };
}

export function closeRasterFile({ descriptors }: Pick<RasterFile, 'descriptors'>): void {
  for (const descriptor of descriptors) closeSync(descriptor);
}

async function openOneFile({ path, sidecars }: LocalFile, signal?: AbortSignal): Promise<RasterFile> {
  const descriptors = new Set<number>();
  const notes: string[] = [];
  try {
    const contents = await openContents(path, descriptors, notes, signal);
    const { mask: maskPath } = sidecars;
    const aux = await readAux(sidecars);
    const mask =
      contents.mask ??
      (maskPath
        ? await prefixErrors(
            `the mask ${basename(maskPath)}`,
            () => openMask(maskPath, contents.grid, descriptors),
            SIDECAR_ADVICE,
          )
        : undefined);
    return { ...withAux(contents, aux), mask, path, sidecars, aux, notes, descriptors };
  } catch (error) {
    closeRasterFile({ descriptors });
    throw error;
  }
}

/** A scene lies where its red band does. */
async function openScene(bands: readonly LocalFile[], signal?: AbortSignal): Promise<RasterFile> {
  const files: RasterFile[] = [];
  const descriptor = await openTemporaryFile('bands');
  const descriptors = new Set([descriptor]);
  try {
    for (const band of bands)
      files.push(await prefixErrors(basename(band.path), () => openOneFile(band, signal)));
    return { ...files[0], mask: undefined, ...(await stackBands(files, descriptor)), descriptors };
  } catch (error) {
    closeRasterFile({ descriptors });
    throw error;
  } finally {
    for (const file of files) closeRasterFile(file);
  }
}

/** Opens a raster of any format, with its sidecars. What it throws is a clause to follow the file's name. */
export function openRasterFile(files: readonly LocalFile[], signal?: AbortSignal): Promise<RasterFile> {
  return files.length > 1 ? openScene(files, signal) : openOneFile(files[0], signal);
}
