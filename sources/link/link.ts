// What a store keeps of a linked file, besides its position. Stores hold it as JSON, so its shape is fixed.
import { crc32 } from 'node:zlib';
import type { ImageLevel } from '../../geo/tile-grid.js';
import type { RangeSource } from '../file-bytes.js';
import type { ByteRange, FileIdentity } from '../remote/remote-file.js';
import type { SourceImage } from '../source-image.js';

export interface LinkedLevel extends Omit<ImageLevel, 'number'> {
  /** The TIFF's image that it comes from: 0 is the full one, and the overviews follow from fine to coarse. */
  readonly image: number;
  /** How often that image is halved, where the file has no overview of this size. */
  readonly halvings: number;
}

export interface Link {
  /** An absolute path, or an address with no secret in it. */
  readonly address: string;
  readonly identity: FileIdentity;
  /** The parts of the file that say where its blocks are. A COG has one. */
  readonly header: { readonly ranges: readonly ByteRange[]; readonly checksum: number };
  /** From fine to coarse. */
  readonly levels: readonly LinkedLevel[];
  readonly look: SourceImage['look'];
  /** The value of the samples in the blocks that a sparse file leaves out. */
  readonly fill: number;
}

export function headerChecksumOf(source: RangeSource, ranges: readonly ByteRange[]): number {
  return ranges.reduce((checksum, range) => crc32(source.read(range), checksum), 0);
}

/** JSON has no NaN, no infinity and no typed array, all of which a colouring may hold. */
export function writeLink(link: Link): string {
  return JSON.stringify(link, (_key, value) => {
    if (value instanceof Uint32Array) return [...value];
    return typeof value === 'number' && !Number.isFinite(value) ? { number: String(value) } : value;
  });
}

export function readLink(json: string): Link {
  return JSON.parse(json, (key, value) => {
    if (key === 'table') return Uint32Array.from(value);
    return typeof value?.number === 'string' ? Number(value.number) : value;
  });
}
