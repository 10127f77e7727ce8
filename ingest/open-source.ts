import { basename } from 'node:path';
import { captureDateOf } from '../sources/dates/capture-date.js';
import { describeImage } from '../sources/describe-image.js';
import { closeRasterFile, openRasterFile } from '../sources/open-raster-file.js';
import type { SourceImage } from '../sources/source-image.js';
import type { Stretch } from '../sources/source-options.js';
import type { NewSource } from '../tilestore/tile-store.js';
import { type FileOptions, type Fingerprint, imageHashOf } from './fingerprint.js';
import { storedImageOf } from './pyramid/stored-image.js';
import { findScenePosition } from './scene-position.js';

/** A file that is ready to be cut. */
export interface OpenSource {
  readonly image: SourceImage;
  /** What the store will record. */
  readonly source: NewSource;
  /** One line for each guess. */
  readonly notes: readonly string[];
  close(): void;
}

export async function openSource(
  {
    path,
    localPath,
    fingerprint,
  }: { readonly path: string; readonly localPath: string; readonly fingerprint: Fingerprint },
  options: FileOptions,
  layerStretch: Stretch | undefined,
): Promise<OpenSource> {
  const file = await openRasterFile(localPath);
  try {
    const image = await describeImage(file, { ...options, layerStretch });
    const found = options.date ? undefined : captureDateOf(path, file.metadata);
    const stored = storedImageOf(image);
    const source = {
      ...findScenePosition(stored),
      name: basename(localPath),
      width: stored.width,
      height: stored.height,
      crs: image.sourceCrs.description,
      srsCode: image.srsCode ?? null,
      captureDate: options.date ?? found?.date ?? null,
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
  } catch (error) {
    closeRasterFile(file);
    throw error;
  }
}
