// The JSON that stores keep of a link. It shares no type with the rest of the code, which may change while this may not.
import { TerrawmsError } from '../../runtime/errors.js';

/** Raise it for any change that an earlier release would misread, and go on reading the earlier versions. */
export const LINK_VERSION = 1;

type NodataRecord = readonly (readonly [low: number, high: number])[];

export interface ColouringRecord {
  readonly bands: readonly number[];
  readonly alpha?: { readonly band: number; readonly opaque: number; readonly isPremultiplied: boolean };
  readonly table?: readonly number[];
  readonly ranges?: readonly { readonly low: number; readonly high: number }[];
  readonly nodata?: NodataRecord;
}

export interface ReliefRecord {
  readonly band: number;
  readonly nodata?: NodataRecord;
  readonly metresPerSample: number;
  readonly pixelToCrs: readonly [number, number, number, number, number, number];
}

export interface LevelRecord {
  readonly image: number;
  readonly halvings: number;
  readonly tileWidth: number;
  readonly tileHeight: number;
  readonly factors: readonly [across: number, down: number];
}

/** The store itself reads the address and the levels' sizes (tilestore/sql/read-sources.ts), so every version has those. */
export interface LinkRecord {
  readonly address: string;
  readonly identity: { readonly size: number; readonly version?: string };
  readonly fill: number;
  readonly header: {
    readonly ranges: readonly { readonly start: number; readonly length: number }[];
    readonly checksum: number;
  };
  readonly levels: readonly LevelRecord[];
  readonly look: { readonly colouring: ColouringRecord } | { readonly relief: ReliefRecord };
}

/** JSON has no NaN and no infinity, so those are written as in {"number":"NaN"}. */
function encodeNumber(_key: string, value: unknown): unknown {
  return typeof value === 'number' && !Number.isFinite(value) ? { number: String(value) } : value;
}

function decodeNumber(_key: string, value: { number?: unknown } | null): unknown {
  return typeof value?.number === 'string' ? Number(value.number) : value;
}

export function stringifyLinkRecord({ address, ...rest }: LinkRecord): string {
  // The address must come first: the store finds links by how their text begins.
  return JSON.stringify({ address, version: LINK_VERSION, ...rest }, encodeNumber);
}

export function parseLinkRecord(json: string): LinkRecord {
  // Format 3 wrote the first version, but not its number.
  const { version = 1, ...record } = JSON.parse(json, decodeNumber);
  if (version === LINK_VERSION) return record;
  throw new TerrawmsError(
    'unreadable-file',
    `a newer terrawms linked it (link version ${version}; this one reads up to ${LINK_VERSION}). Upgrade terrawms.`,
  );
}
