import { allOrNone } from '../../runtime/all-or-none.js';
import type { RangeSource } from '../file-bytes.js';
import type { Patience } from '../remote/patience.js';
import { type ByteRange, ChangedFileError, type FileIdentity } from '../remote/remote-file.js';
import { readRange } from './read-range.js';

/** Sending this much costs less than another request. */
const MERGED_GAP_BYTES = 8192;

/** The bytes of a linked file, as its reader needs them. */
export interface LinkBytes extends RangeSource {
  fetch(ranges: readonly ByteRange[], signal?: AbortSignal): Promise<void>;
}

/** Puts bytes away, and returns a way to read a part of them again. */
export type Shelf = (bytes: Buffer) => (part: ByteRange) => Buffer;

export const IN_MEMORY: Shelf =
  (bytes) =>
  ({ start, length }) =>
    bytes.subarray(start, start + length);

interface Chunk extends ByteRange {
  readonly read: ReturnType<Shelf>;
}

export function mergeRanges(ranges: readonly ByteRange[]): ByteRange[] {
  const merged: { start: number; length: number }[] = [];
  for (const { start, length } of ranges.toSorted((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last && start <= last.start + last.length + MERGED_GAP_BYTES)
      last.length = Math.max(last.length, start + length - last.start);
    else merged.push({ start, length });
  }
  return merged;
}

/** The parts of one version of a linked file that have been fetched. They stay for as long as this object does. */
export class FetchedBytes implements LinkBytes {
  private readonly chunks: Chunk[] = [];
  bytes = 0;

  constructor(
    readonly address: string,
    readonly identity: FileIdentity,
    private readonly patience: Patience,
    private readonly shelf: Shelf = IN_MEMORY,
  ) {}

  get size(): number {
    return this.identity.size;
  }

  add(start: number, bytes: Buffer): void {
    this.chunks.push({ start, length: bytes.length, read: this.shelf(bytes) });
    this.bytes += bytes.length;
  }

  /** Neighbouring ranges are one request, and all requests go at once. */
  async fetch(ranges: readonly ByteRange[], signal?: AbortSignal): Promise<void> {
    const missing = ranges.filter((range) => !this.has(range));
    if (missing.length === 0) return;
    await allOrNone(mergeRanges(missing), signal ?? this.patience.signal, (range, shared) =>
      this.fetchOne(range, shared),
    );
  }

  has(range: ByteRange): boolean {
    return range.length === 0 || this.chunkWith(range) !== undefined;
  }

  read({ start, length }: ByteRange): Buffer {
    if (length === 0) return Buffer.alloc(0);
    const chunk = this.chunkWith({ start, length });
    if (!chunk) throw new Error(`bytes from ${start} on were not fetched.`);
    return chunk.read({ start: start - chunk.start, length });
  }

  private async fetchOne(range: ByteRange, signal: AbortSignal): Promise<void> {
    const { bytes, identity } = await readRange(this.address, range, { ...this.patience, signal });
    if (identity.size !== this.identity.size || identity.version !== this.identity.version)
      throw new ChangedFileError();
    this.add(range.start, bytes);
  }

  private chunkWith({ start, length }: ByteRange): Chunk | undefined {
    return this.chunks.find((chunk) => chunk.start <= start && start + length <= chunk.start + chunk.length);
  }
}
