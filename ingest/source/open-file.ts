import { closeSync, fstatSync, openSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { readBytes } from './file-bytes.js';
import { translateWithGdal } from './gdal-translate.js';
import { ForeignFormatError, type RasterFile } from './raster-file.js';
import { needsSpill } from './samples/block-store.js';
import type { SampleGrid } from './samples/sample-grid.js';
import { openTemporaryFile } from './temporary-file.js';
import { isTiff } from './tiff/directory.js';
import { openTiff } from './tiff/open-tiff.js';
import { hasJpegMask, isPicture, readPngPalette, unpackPicture } from './unpack-picture.js';

const SIGNATURE_BYTES = 12;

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

/** Opens the files of one source, and closes them together. */
export class OpenFiles {
  private readonly descriptors = new Set<number>();

  async openRaster(path: string, notes: string[]): Promise<RasterFile> {
    const file = await this.openNatively(path).catch(async (error: unknown) => {
      if (!(error instanceof ForeignFormatError)) throw error;
      const descriptor = this.keep(await translateWithGdal(path, error.message));
      notes.push('Read through gdal_translate.');
      return openTiff(descriptor);
    });
    this.keep(file.grid.descriptor);
    return {
      ...file,
      grid: await this.withSpill(file.grid),
      mask: file.mask && (await this.withSpill(file.mask)),
    };
  }

  close(): void {
    for (const descriptor of this.descriptors) closeSync(descriptor);
    this.descriptors.clear();
  }

  private keep(descriptor: number): number {
    this.descriptors.add(descriptor);
    return descriptor;
  }

  /** By content, since extensions lie. */
  private async openNatively(path: string): Promise<RasterFile> {
    const descriptor = this.keep(openRegularFile(path));
    const { size } = fstatSync(descriptor);
    if (size === 0) throw new Error('the file is empty.');
    const head = readBytes(descriptor, 0, Math.min(size, SIGNATURE_BYTES));
    if (isTiff(head)) return openTiff(descriptor, resolve(path));
    if (/\.(zip|tgz|gz|tar|7z)$/i.test(path))
      throw new Error('it is an archive. Unpack it, and import the folder.');
    if (/\.db$/i.test(path)) throw new Error('it looks like a store. Name a store with --store.');
    if (!isPicture(head)) throw new ForeignFormatError('not a TIFF, JPEG or PNG');
    if (size > SIGNATURE_BYTES && hasJpegMask(descriptor, size))
      throw new ForeignFormatError('a JPEG with a mask');
    const picture = await unpackPicture(resolve(path));
    return picture.isLineArt && head.includes('PNG')
      ? { ...picture, appliedPalette: readPngPalette(descriptor) }
      : picture;
  }

  private async withSpill(grid: SampleGrid): Promise<SampleGrid> {
    if (!needsSpill(grid)) return grid;
    const descriptor = this.keep(await openTemporaryFile('strips'));
    return {
      ...grid,
      spill: { descriptor, states: new Uint8Array(new SharedArrayBuffer(grid.offsets.length)) },
    };
  }
}
