import type { RangeSource } from '../file-bytes.js';
import type { Patience } from '../remote/patience.js';
import { type ByteRange, changedError, type FileIdentity } from '../remote/remote-file.js';
import { readRange } from './read-range.js';

/** Sending this much costs less than another request. */
const MERGED_GAP_BYTES = 8192;

interface Chunk {
  readonly start: number;
  readonly bytes: Buffer;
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
export class FetchedBytes implements RangeSource {
  private readonly chunks: Chunk[] = [];
  bytes = 0;

  constructor(
    readonly address: string,
    readonly identity: FileIdentity,
    private readonly patience: Patience,
  ) {}

  get size(): number {
    return this.identity.size;
  }

  add(start: number, bytes: Buffer): void {
    this.chunks.push({ start, bytes });
    this.bytes += bytes.length;
  }

  /** Neighbouring ranges are one request, and all requests go at once. */
  async fetch(ranges: readonly ByteRange[], signal?: AbortSignal): Promise<void> {
    const missing = ranges.filter((range) => range.length > 0 && !this.find(range));
    await Promise.all(
      mergeRanges(missing).map(async (range) => {
        const { bytes, identity } = await readRange(this.address, range, this.patience, signal);
        if (identity.size !== this.identity.size || identity.version !== this.identity.version)
          throw changedError();
        this.add(range.start, bytes);
      }),
    );
  }

  find({ start, length }: ByteRange): Buffer | undefined {
    const chunk = this.chunks.find(
      (each) => each.start <= start && start + length <= each.start + each.bytes.length,
    );
    return chunk?.bytes.subarray(start - chunk.start, start - chunk.start + length);
  }

  read(range: ByteRange): Buffer {
    const bytes = this.find(range);
    if (!bytes) throw new Error(`bytes from ${range.start} on were not fetched.`);
    return bytes;
  }
}
