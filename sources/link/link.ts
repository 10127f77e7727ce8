// What a store keeps of a linked file, besides its position. link-record.ts has the form that it is stored in.
import { crc32 } from 'node:zlib';
import type { ImageLevel } from '../../geo/tile-grid.js';
import type { Relief } from '../colour/hillshade.js';
import type { Colouring } from '../colour/paint.js';
import type { RangeSource } from '../file-bytes.js';
import type { ByteRange, FileIdentity } from '../remote/remote-file.js';
import type { SourceImage } from '../source-image.js';
import {
  type ColouringRecord,
  type LevelRecord,
  type LinkRecord,
  parseLinkRecord,
  type ReliefRecord,
  stringifyLinkRecord,
} from './link-record.js';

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

/** A field that is added to the type stops the build here, until the record has a place for it. */
type EveryFieldOf<Type> = Record<keyof Type, unknown>;

function colouringRecordOf({ bands, alpha, table, ranges, nodata }: Colouring): ColouringRecord {
  return {
    bands,
    alpha: alpha && { band: alpha.band, opaque: alpha.opaque, isPremultiplied: alpha.isPremultiplied },
    table: table && [...table],
    ranges: ranges?.map(({ low, high }) => ({ low, high })),
    nodata,
  } satisfies EveryFieldOf<Colouring>;
}

function reliefRecordOf({ band, nodata, metresPerSample, pixelToCrs }: Relief): ReliefRecord {
  return { band, nodata, metresPerSample, pixelToCrs } satisfies EveryFieldOf<Relief>;
}

function levelRecordOf({ image, halvings, tileWidth, tileHeight, factors }: LinkedLevel): LevelRecord {
  return { image, halvings, tileWidth, tileHeight, factors } satisfies EveryFieldOf<LinkedLevel>;
}

function lookRecordOf(look: Link['look']): LinkRecord['look'] {
  if ('relief' in look) return { relief: reliefRecordOf(look.relief) };
  return { colouring: colouringRecordOf(look.colouring) };
}

function lookOf(record: LinkRecord['look']): Link['look'] {
  if ('relief' in record) return record;
  const { table, ...colouring } = record.colouring;
  return { colouring: table ? { ...colouring, table: Uint32Array.from(table) } : colouring };
}

export function writeLink({ address, identity, fill, header, levels, look }: Link): string {
  const ranges = header.ranges.map(({ start, length }) => ({ start, length }));
  return stringifyLinkRecord({
    address,
    identity: { size: identity.size, version: identity.version },
    fill,
    header: { ranges, checksum: header.checksum },
    levels: levels.map(levelRecordOf),
    look: lookRecordOf(look),
  } satisfies EveryFieldOf<Link>);
}

export function readLink(json: string): Link {
  const record = parseLinkRecord(json);
  return { ...record, look: lookOf(record.look) };
}
