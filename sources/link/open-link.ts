// Stage 1 of reading a source that stays where it is: from its header alone to a RasterFile and a link.
import type { TiffImage } from '../formats/tiff/open-tiff.js';
import type { LocalFile } from '../inputs/local-files.js';
import { readAux, withAux } from '../open-raster-file.js';
import type { RasterFile } from '../raster-file.js';
import type { FetchedBytes } from './fetched-bytes.js';
import { headerChecksumOf, type Link } from './link.js';
import { levelsOf } from './link-levels.js';
import { CONVERT, linkRefusal } from './link-refusal.js';
import { readHeader } from './read-header.js';

export interface LinkableFile extends RasterFile {
  /** The full one, then the overviews. */
  readonly images: readonly TiffImage[];
  readonly link: Omit<Link, 'look'>;
}

function notesOnHost({ address, identity }: FetchedBytes): string[] {
  const notes: string[] = [];
  if (/^https?:[^?]*\?/i.test(address))
    notes.push(
      'The link keeps the query of this address. If that holds a secret, remove the file from the layer.',
    );
  if (!identity.version)
    notes.push(
      'Its server gives no ETag and no modification time, so a change that keeps its size may go unnoticed.',
    );
  return notes;
}

export async function openLink(fetched: FetchedBytes, { path, sidecars }: LocalFile): Promise<LinkableFile> {
  const header = await readHeader(fetched);
  if (header.images.length === 0) throw linkRefusal('it is in strips, not tiles', CONVERT);
  if (sidecars.mask && !header.contents.mask) throw linkRefusal('its mask is a separate file', CONVERT);

  const aux = await readAux(sidecars);
  const contents = withAux(header.contents, aux);
  const { fill } = contents.grid;
  const images = header.images.map(({ grid, mask }) => ({ grid: { ...grid, fill }, mask }));

  const { ranges } = header;
  // A merged range may lie across two of the requests so far.
  await fetched.fetch(ranges);
  const link = {
    address: fetched.address,
    identity: fetched.identity,
    fill,
    header: { ranges, checksum: headerChecksumOf(fetched, ranges) },
    levels: levelsOf(images),
  };
  const notes = [...header.notes, ...notesOnHost(fetched)];
  return { ...contents, path, sidecars, aux, notes, descriptors: new Set(), images, link };
}
