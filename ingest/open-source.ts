// Opens an input, and works out all that the store will record of it.

import { looksLikeScannedMap } from '../sources/colour/scanned-map.js';
import { captureDateOf } from '../sources/dates/capture-date.js';
import { describeImage } from '../sources/describe-image.js';
import type { Input } from '../sources/inputs/input.js';
import type { LocalFile } from '../sources/inputs/local-files.js';
import { describeLink } from '../sources/link/describe-link.js';
import type { FetchedBytes } from '../sources/link/fetched-bytes.js';
import { writeLink } from '../sources/link/link.js';
import { openLink } from '../sources/link/open-link.js';
import { closeRasterFile, openRasterFile } from '../sources/open-raster-file.js';
import type { RasterFile } from '../sources/raster-file.js';
import type { ReadContext } from '../sources/read-context.js';
import type { SidecarPaths } from '../sources/sidecars/find-sidecars.js';
import type { SourceImage } from '../sources/source-image.js';
import type { SourceOptions } from '../sources/source-options.js';
import type { NewSource } from '../tilestore/tile-store.js';
import { type Fingerprint, imageHashOf, type SideDigests } from './fingerprint.js';
import type { FileOptions } from './import-job.js';
import { storedImageOf } from './pyramid/stored-image.js';
import { findScenePosition } from './scene-position.js';

/** An input that can be compared with a layer's files, though it has not been opened. */
export interface IdentifiedInput {
  readonly input: Input;
  readonly files: readonly LocalFile[];
  readonly fingerprint: Fingerprint;
  readonly sideDigests: SideDigests;
  /** Set for a file that is to be linked: what has been read of it. */
  readonly fetched?: FetchedBytes;
  /** Downloads the image, if that was put off. Returns the digests of its files. */
  fetchImage(): Promise<readonly Buffer[]>;
}

/** A file that is ready to be cut, or to be linked. */
export interface OpenSource {
  readonly image: SourceImage;
  /** What the store will record, besides its name. */
  readonly source: Omit<NewSource, 'name'>;
  /** One line for each guess. */
  readonly notes: readonly string[];
  close(): void;
}

type Options = FileOptions & SourceOptions;

interface OpenImage extends Pick<NewSource, 'link'> {
  readonly file: RasterFile;
  readonly image: SourceImage;
}

const SCANNED_MAP_NOTE =
  'It looks like a scanned map, and JPEG fades thin coloured type. To keep it exact, import it with --lossless --update.';

function kindsIn(sidecars: SidecarPaths): string[] {
  return Object.entries(sidecars).flatMap(([kind, path]) => (path ? kind : []));
}

async function openImage(
  { files, fetched }: IdentifiedInput,
  options: Options,
  context: ReadContext,
): Promise<OpenImage> {
  if (fetched) {
    const file = await openLink(fetched, files[0]);
    const image = await describeLink(file, options, context);
    const text = writeLink({ ...file.link, look: image.look });
    return { file, image, link: { address: file.link.address, text } };
  }
  const file = await openRasterFile(files, context.signal);
  try {
    const image = await describeImage(file, options, context);
    if (options.lossless || image.isLineArt || !(await looksLikeScannedMap(image))) return { file, image };
    return { file, image: { ...image, notes: [...image.notes, SCANNED_MAP_NOTE] } };
  } catch (error) {
    closeRasterFile(file);
    throw error;
  }
}

export async function openSource(
  identified: IdentifiedInput,
  options: Options,
  context: ReadContext,
): Promise<OpenSource> {
  const { input, files, fingerprint, sideDigests } = identified;
  const imageDigests = await identified.fetchImage();
  const { file, image, link } = await openImage(identified, options, context);
  try {
    const foundDate = options.date ? undefined : captureDateOf(input, file.metadata);
    const stored = storedImageOf(image);
    const source = {
      ...findScenePosition(stored),
      width: stored.width,
      height: stored.height,
      crs: image.sourceCrs.description,
      srsCode: image.srsCode ?? null,
      link,
      sidecarKinds: kindsIn(files[0].sidecars),
      itemId: input.item?.names.itemId,
      captureDate: options.date ?? foundDate?.date ?? null,
      isDatedByPath: foundDate?.isFromPath,
      lossless: Boolean(options.lossless) || image.isLineArt,
      contentHash: fingerprint.contentHashes[0],
      optionsHash: fingerprint.optionsHash,
      imageHash: imageHashOf(imageDigests, sideDigests, image),
    };
    const notes = foundDate ? [...image.notes, foundDate.note] : image.notes;
    return { image, source, notes, close: () => closeRasterFile(file) };
  } catch (error) {
    closeRasterFile(file);
    throw error;
  }
}
