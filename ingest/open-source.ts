import { captureDateOf } from '../sources/dates/capture-date.js';
import type { FetchedBytes } from '../sources/link/fetched-bytes.js';
import { closeRasterFile } from '../sources/open-raster-file.js';
import type { RasterFile } from '../sources/raster-file.js';
import type { SourceImage } from '../sources/source-image.js';
import type { NewSource } from '../tilestore/tile-store.js';
import { type FileOptions, type Fingerprint, imageHashOf } from './fingerprint.js';
import { storedImageOf } from './pyramid/stored-image.js';
import { findScenePosition } from './scene-position.js';

/** What is known of a file before it is opened. */
export interface InputFacts {
  /** As the user gave it. */
  readonly path: string;
  readonly stacDate?: string;
  readonly fingerprint: Fingerprint;
}

/** A file that is ready to be cut, or to be linked. */
export interface OpenSource {
  readonly image: SourceImage;
  /** What the store will record, besides its name. */
  readonly source: Omit<NewSource, 'name'>;
  /** One line for each guess. */
  readonly notes: readonly string[];
  /** What has been read of a linked file. */
  readonly fetched?: FetchedBytes;
  close(): void;
}

export function openSourceOf(
  { path, stacDate, fingerprint }: InputFacts,
  file: RasterFile,
  image: SourceImage,
  options: FileOptions,
): OpenSource {
  const found = options.date ? undefined : captureDateOf(path, file.metadata, stacDate);
  const stored = storedImageOf(image);
  const source = {
    ...findScenePosition(stored),
    width: stored.width,
    height: stored.height,
    crs: image.sourceCrs.description,
    srsCode: image.srsCode ?? null,
    captureDate: options.date ?? found?.date ?? null,
    isDatedByPath: found?.isFromPath,
    lossless: Boolean(options.lossless) || image.isLineArt,
    contentHash: fingerprint.contentHashes[0],
    optionsHash: fingerprint.optionsHash,
    imageHash: imageHashOf(fingerprint, image),
  };
  return {
    image,
    source,
    notes: [...image.notes, ...(found ? [found.note] : [])],
    close: () => closeRasterFile(file),
  };
}
