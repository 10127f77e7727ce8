// Stage 1 of reading a source that stays where it is: from its header alone to a RasterFile and a link.
import { resolve } from 'node:path';
import type { RangeSource } from '../file-bytes.js';
import { isTiff } from '../formats/tiff/directory.js';
import { openTiff, readTiffImages, type TiffImage } from '../formats/tiff/open-tiff.js';
import type { Input } from '../inputs/input.js';
import type { LocalFile } from '../inputs/local-files.js';
import { readAux, withAux } from '../open-raster-file.js';
import { ForeignFormatError, type RasterFile } from '../raster-file.js';
import { holdsCredentials } from '../remote/address.js';
import { RedirectError } from '../remote/http.js';
import type { Patience } from '../remote/patience.js';
import { type ByteRange, ChangedFileError, isWebPage, NoRangesError } from '../remote/remote-file.js';
import { FetchedBytes, mergeRanges } from './fetched-bytes.js';
import { headerChecksumOf, type Link, type LinkedLevel } from './link.js';
import { readRange } from './read-range.js';

export interface LinkableFile extends RasterFile {
  /** The full one, then the overviews. */
  readonly images: readonly TiffImage[];
  readonly link: Omit<Link, 'look'>;
}

/** The whole header of a COG of about 20,000 px. */
const FIRST_BYTES = 16_384;
const MOST_HEADER_BYTES = 64 * 2 ** 20;
/** A larger block would take a map too long to decode. */
const LARGEST_BLOCK_PIXELS = 2048;
/** A tile of a missing overview is made from at most 4 x 4 blocks. */
const MOST_HALVINGS = 2;
/** From about this many times its pixel on, a layer's merged overviews stand in for a file. */
const OVERVIEWS_BEGIN = 16;
const CONVERT = 'Import it without --link, or convert it: gdal_translate -of COG in.tif out.tif';

export function linkRefusal(reason: string, wayOut: string = 'Import it without --link.'): Error {
  return new Error(`it cannot be linked, because ${reason}. ${wayOut}`);
}

/** One request, which also tells which version of the file is there. */
export async function fetchFirstBytes(
  { kind, text, parts }: Input,
  patience: Patience,
): Promise<FetchedBytes> {
  if (parts.length > 1) throw linkRefusal('its bands are separate files');
  if (kind === 'packed') throw linkRefusal('it is in an archive', 'Unpack it, or import it without --link.');
  if (kind === 'remote' && holdsCredentials(text))
    throw linkRefusal(
      'its address holds a password or a signature, which must not be stored',
      'Give a public or an s3:// address, or import it without --link.',
    );
  const address = kind === 'remote' ? text : resolve(text);
  const { bytes, identity } = await readRange(address, { start: 0, length: FIRST_BYTES }, patience).catch(
    (error: Error) => {
      if (error instanceof RedirectError)
        throw linkRefusal(
          `its server redirects to ${error.target}`,
          'Link that address, or import it without --link.',
        );
      // Only an empty file has no first byte.
      if (error instanceof ChangedFileError) throw new Error('the file is empty.');
      throw error instanceof NoRangesError
        ? linkRefusal('its server does not support Range requests')
        : error;
    },
  );
  const fetched = new FetchedBytes(address, identity, patience);
  fetched.add(0, bytes);
  if (isWebPage(bytes))
    throw linkRefusal('it is a web page', 'Give the address of each TIFF, or a STAC Item or ItemCollection.');
  if (bytes.toString('latin1', 0, 2) === 'PK')
    throw linkRefusal('it is a zip archive', 'Download it, and import it without --link.');
  if (!isTiff(bytes)) throw linkRefusal('it is not a TIFF', CONVERT);
  return fetched;
}

/** The TIFF reader does not wait for bytes. So it runs again after each range that it has missed, until it misses none. */
async function fetchingAsNeeded<Result>(
  fetched: FetchedBytes,
  parse: (source: RangeSource) => Promise<Result>,
): Promise<{ result: Result; ranges: ByteRange[] }> {
  for (;;) {
    const ranges: ByteRange[] = [];
    const read = (range: ByteRange): Buffer => {
      ranges.push(range);
      return fetched.read(range);
    };
    const [outcome] = await Promise.allSettled([
      parse({ size: fetched.size, read, fetch: (wanted) => fetched.fetch(wanted) }),
    ]);
    const missed = ranges.find((range) => !fetched.has(range));
    if (!missed && outcome.status === 'fulfilled')
      return { result: outcome.value, ranges: mergeRanges(ranges) };
    if (!missed) throw (outcome as PromiseRejectedResult).reason;
    if (fetched.bytes + missed.length > MOST_HEADER_BYTES)
      throw linkRefusal('its header is too large', CONVERT);
    await fetched.fetch([
      { ...missed, length: Math.min(missed.length + FIRST_BYTES, fetched.size - missed.start) },
    ]);
  }
}

/** The file's own images, with halved ones wherever it leaves out a level, and after its last. */
function levelsOf(images: readonly TiffImage[]): LinkedLevel[] {
  const [{ grid: full }] = images;
  return images.flatMap(({ grid }, image) => {
    const { width, height, blockWidth, blockHeight } = grid;
    if (Math.max(blockWidth, blockHeight) > LARGEST_BLOCK_PIXELS)
      throw linkRefusal(`its tiles are over ${LARGEST_BLOCK_PIXELS} px`, CONVERT);
    const next = images.at(image + 1)?.grid;
    const reduction = full.width / width;
    const toNext = next
      ? width / next.width
      : Math.min(OVERVIEWS_BEGIN / reduction, Math.max(width / blockWidth, height / blockHeight)) * 2;
    const needed = Math.round(Math.log2(toNext)) - 1;
    if (needed > MOST_HALVINGS || (images.length === 1 && needed > 1))
      throw linkRefusal(
        images.length === 1 ? 'it has no overviews inside it' : 'it has too few overviews',
        CONVERT,
      );
    return Array.from({ length: 1 + (next ? Math.max(needed, 0) : MOST_HALVINGS) }, (_, halvings) => ({
      ...{ image, halvings, tileWidth: blockWidth, tileHeight: blockHeight },
      factors: [width / full.width / 2 ** halvings, height / full.height / 2 ** halvings] as const,
    }));
  });
}

export async function openLink(fetched: FetchedBytes, { path, sidecars }: LocalFile): Promise<LinkableFile> {
  const { address, identity } = fetched;
  const parse = async (
    source: RangeSource,
  ): Promise<Pick<LinkableFile, 'notes' | 'images'> & Awaited<ReturnType<typeof openTiff>>> => {
    const notes: string[] = [];
    return { ...(await openTiff(source, notes)), images: readTiffImages(source), notes };
  };
  const { result, ranges } = await fetchingAsNeeded(fetched, parse).catch((error: Error) => {
    throw error instanceof ForeignFormatError ? linkRefusal(`it is ${error.message}`, CONVERT) : error;
  });
  if (result.images.length === 0) throw linkRefusal('it is in strips, not tiles', CONVERT);
  // A merged range may lie across two of the requests so far.
  await fetched.fetch(ranges);
  if (sidecars.mask && !result.mask) throw linkRefusal('its mask is a separate file', CONVERT);
  const aux = await readAux(sidecars);
  const contents = withAux(result, aux);
  const { fill } = contents.grid;
  const notes = [...result.notes];
  if (/^https?:[^?]*\?/i.test(address))
    notes.push(
      'The link keeps the query of this address. If that holds a secret, remove the file from the layer.',
    );
  if (!identity.version)
    notes.push(
      'Its server gives no ETag and no modification time, so a change that keeps its size may go unnoticed.',
    );
  return {
    ...{ ...contents, path, sidecars, aux, notes, descriptors: new Set() },
    images: result.images.map(({ grid, mask }) => ({ grid: { ...grid, fill }, mask })),
    link: {
      address,
      identity,
      fill,
      header: { ranges, checksum: headerChecksumOf(fetched, ranges) },
      levels: levelsOf(result.images),
    },
  };
}
