import { basename } from 'node:path';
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
  close(): void;
}

export async function openSource(
  path: string,
  fingerprint: Fingerprint,
  options: FileOptions,
  layerStretch: Stretch | undefined,
): Promise<OpenSource> {
  const file = await openRasterFile(path);
  try {
    const image = await describeImage(file, { ...options, layerStretch });
    const stored = storedImageOf(image);
    const source = {
      ...findScenePosition(stored),
      name: basename(path),
      width: stored.width,
      height: stored.height,
      crs: image.sourceCrs.description,
      srsCode: image.srsCode ?? null,
      captureDate: options.date ?? image.captureDate ?? null,
      lossless: Boolean(options.lossless) || image.isLineArt,
      contentHash: fingerprint.contentHashes[0],
      optionsHash: fingerprint.optionsHash,
      imageHash: imageHashOf(fingerprint, image),
    };
    return { image, source, close: () => closeRasterFile(file) };
  } catch (error) {
    closeRasterFile(file);
    throw error;
  }
}
