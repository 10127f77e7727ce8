import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { describeImage } from '../sources/describe-image.js';
import { buildSourceCrs } from '../sources/georeference/source-crs.js';
import { closeRasterFile, openRasterFile } from '../sources/open-raster-file.js';
import type { Stretch } from '../sources/source-options.js';
import type { Fingerprint, LayerWriter, NewSource } from '../tilestore/tile-store.js';
import type { FileOptions } from './fingerprint.js';
import { type CutResources, cutSource } from './pyramid/cut-source.js';
import { mergePyramid } from './pyramid/merge.js';
import { findScenePosition } from './pyramid/placement.js';

/** A file that has been cut into tiles, which the store has yet to see. */
export interface PreparedFile {
  readonly source: NewSource;
  readonly stretch: Stretch | undefined;
  readonly notes: readonly string[];
  readonly isEmpty: boolean;
  addTo(writer: LayerWriter): Promise<void>;
}

export interface FileOrder {
  readonly path: string;
  readonly options: FileOptions;
  readonly fingerprint: Fingerprint;
  /** The layer's, if it has one yet. */
  readonly stretch: Stretch | undefined;
}

/** True if the file was cut with another stretch than the one that its layer has. */
export function clashes(file: PreparedFile, layerStretch: Stretch | undefined): boolean {
  return Boolean(file.stretch && layerStretch && !isDeepStrictEqual(file.stretch, layerStretch));
}

export async function prepareFile(
  { path, options, fingerprint, stretch }: FileOrder,
  resources: CutResources,
  onProgress: (fraction: number) => void,
): Promise<PreparedFile> {
  const file = await openRasterFile(path);
  try {
    const raster = await describeImage(file, { ...options, stretch });
    const { width, height, pixelToCrs } = raster;
    const position = findScenePosition({ ...raster, crs: buildSourceCrs(raster.sourceCrs) });
    const lossless = Boolean(options.lossless) || raster.isLineArt;
    const start = resources.spool.position;
    await cutSource(raster, { width, height, pixelToCrs, position, lossless }, resources, onProgress);
    const end = resources.spool.position;
    const captureDate = options.date ?? raster.captureDate ?? null;
    const source = {
      ...position,
      ...fingerprint,
      name: basename(path),
      captureDate,
      lossless,
      srsCode: raster.srsCode,
    };
    const used = raster.stretch && { low: raster.stretch.low, high: raster.stretch.high };
    return {
      source,
      stretch: used,
      notes: raster.notes,
      isEmpty: start === end,
      async addTo(writer): Promise<void> {
        await writer.update({ stretch: used });
        await mergePyramid(writer, await writer.addSource(source), resources.spool.read(start, end));
      },
    };
  } finally {
    closeRasterFile(file);
  }
}
