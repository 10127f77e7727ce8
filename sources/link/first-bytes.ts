// The first request for a file that is to be linked. It tells what the file is, and which version is there.
import { resolve } from 'node:path';
import { isTiff } from '../formats/tiff/directory.js';
import type { Input } from '../inputs/input.js';
import { holdsCredentials } from '../remote/address.js';
import { RedirectError } from '../remote/http.js';
import type { Patience } from '../remote/patience.js';
import { ChangedFileError, isWebPage, NoRangesError } from '../remote/remote-file.js';
import { FetchedBytes } from './fetched-bytes.js';
import { CONVERT, linkRefusal } from './link-refusal.js';
import { type RangeRead, readRange } from './read-range.js';

/** The whole header of a COG of about 20,000 px. */
export const FIRST_BYTES = 16_384;

/** What the store will keep, and every server will read from. */
function addressToLink({ kind, text, parts }: Input): string {
  if (parts.length > 1) throw linkRefusal('its bands are separate files');
  if (kind === 'packed') throw linkRefusal('it is in an archive', 'Unpack it, or import it without --link.');
  if (kind === 'disk') return resolve(text);
  if (!holdsCredentials(text)) return text;
  throw linkRefusal(
    'its address holds a password or a signature, which must not be stored',
    'Give a public or an s3:// address, or import it without --link.',
  );
}

async function readStart(address: string, patience: Patience): Promise<RangeRead> {
  try {
    return await readRange(address, { start: 0, length: FIRST_BYTES }, patience);
  } catch (error) {
    if (error instanceof RedirectError)
      throw linkRefusal(
        `its server redirects to ${error.target}`,
        'Link that address, or import it without --link.',
      );
    if (error instanceof NoRangesError) throw linkRefusal('its server does not support Range requests');
    // Only an empty file has no first byte.
    if (error instanceof ChangedFileError) throw new Error('the file is empty.');
    throw error;
  }
}

function refuseOtherFormats(start: Buffer): void {
  if (isTiff(start)) return;
  if (isWebPage(start))
    throw linkRefusal('it is a web page', 'Give the address of each TIFF, or a STAC Item or ItemCollection.');
  if (start.toString('latin1', 0, 2) === 'PK')
    throw linkRefusal('it is a zip archive', 'Download it, and import it without --link.');
  throw linkRefusal('it is not a TIFF', CONVERT);
}

export async function fetchFirstBytes(input: Input, patience: Patience): Promise<FetchedBytes> {
  const address = addressToLink(input);
  const { bytes, identity } = await readStart(address, patience);
  refuseOtherFormats(bytes);
  const fetched = new FetchedBytes(address, identity, patience);
  fetched.add(0, bytes);
  return fetched;
}
