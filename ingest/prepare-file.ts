import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Fingerprint, LayerWriter, NewSource } from '../tilestore/tile-store.js';
import type { FileOptions } from './fingerprint.js';
import { cutSource, type Workshop } from './pyramid/cut-source.js';
import { mergePyramid } from './pyramid/merge.js';
import { placeSource } from './pyramid/placement.js';
import { openSource } from './source/open-source.js';
import type { Stretch } from './source/raster-source.js';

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
  workshop: Workshop,
  onProgress: (fraction: number) => void,
): Promise<PreparedFile> {
  const raster = await openSource(path, { ...options, stretch });
  try {
    const { width, height, pixelToCrs } = raster;
    const placement = placeSource(raster);
    const lossless = Boolean(options.lossless) || raster.isLineArt;
    const start = workshop.spool.position;
    await cutSource(raster.recipe, { width, height, pixelToCrs, placement, lossless }, workshop, onProgress);
    const end = workshop.spool.position;
    const captureDate = options.date ?? raster.captureDate ?? null;
    const source = {
      ...placement,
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
        await mergePyramid(writer, await writer.addSource(source), workshop.spool.read(start, end));
      },
    };
  } finally {
    await raster.close();
  }
}
