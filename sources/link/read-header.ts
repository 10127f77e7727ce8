// Reads the header of a TIFF whose bytes must be fetched, and notes where in the file that header lies.
import type { RangeSource } from '../file-bytes.js';
import { openTiff, readTiffImages, type TiffImage } from '../formats/tiff/open-tiff.js';
import { type FileContents, ForeignFormatError } from '../raster-file.js';
import type { ByteRange } from '../remote/remote-file.js';
import { type FetchedBytes, mergeRanges } from './fetched-bytes.js';
import { FIRST_BYTES } from './first-bytes.js';
import { CONVERT, linkRefusal } from './link-refusal.js';

const MOST_HEADER_BYTES = 64 * 2 ** 20;

export interface TiffHeader {
  readonly contents: FileContents;
  /** The full one, then the overviews. */
  readonly images: readonly TiffImage[];
  readonly notes: readonly string[];
  readonly ranges: readonly ByteRange[];
}

/** Every range that the reader asks for is added to `asked`, whether or not it has been fetched. */
async function parseHeader(fetched: FetchedBytes, asked: ByteRange[]): Promise<TiffHeader> {
  const source: RangeSource = {
    size: fetched.size,
    fetch: (ranges) => fetched.fetch(ranges),
    read(range): Buffer {
      asked.push(range);
      return fetched.read(range);
    },
  };
  const notes: string[] = [];
  const contents = await openTiff(source, notes);
  const images = readTiffImages(source);
  return { contents, images, notes, ranges: mergeRanges(asked) };
}

/** With what follows it, which the reader is likely to ask for next. */
async function fetchMissed(fetched: FetchedBytes, { start, length }: ByteRange): Promise<void> {
  if (fetched.bytes + length > MOST_HEADER_BYTES) throw linkRefusal('its header is too large', CONVERT);
  await fetched.fetch([{ start, length: Math.min(length + FIRST_BYTES, fetched.size - start) }]);
}

/** The TIFF reader does not wait for bytes. So it runs again after each range that it has missed, until it misses none. */
export async function readHeader(fetched: FetchedBytes): Promise<TiffHeader> {
  for (;;) {
    const asked: ByteRange[] = [];
    const [outcome] = await Promise.allSettled([parseHeader(fetched, asked)]);
    // A miss may make the reader fail, or only leave out a tag.
    const missed = asked.find((range) => !fetched.has(range));
    if (missed) {
      await fetchMissed(fetched, missed);
      continue;
    }
    if (outcome.status === 'fulfilled') return outcome.value;
    const { reason } = outcome;
    throw reason instanceof ForeignFormatError ? linkRefusal(`it is ${reason.message}`, CONVERT) : reason;
  }
}
