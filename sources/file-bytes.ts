// Reads exact ranges of an open file.
import { fstatSync, readSync } from 'node:fs';
import type { ByteRange } from './remote/remote-file.js';

/** A file whose bytes must be fetched before they can be read. Unlike a descriptor, it serves one thread only. */
export interface RangeSource {
  readonly size: number;
  fetch(ranges: readonly ByteRange[]): Promise<void>;
  read(range: ByteRange): Buffer;
}

export type Descriptor = number | RangeSource;

export function sizeOf(descriptor: Descriptor): number {
  return typeof descriptor === 'number' ? fstatSync(descriptor).size : descriptor.size;
}

export function truncatedError(): Error {
  return new Error('the file is cut short: it ends before its data does. Copy or download it again.');
}

/** Positioned, so that threads can share the descriptor. */
export function readInto(
  descriptor: Descriptor,
  target: Uint8Array,
  at: number,
  length: number,
  position: number,
): void {
  if (typeof descriptor !== 'number') {
    if (position + length > descriptor.size) throw truncatedError();
    target.set(descriptor.read({ start: position, length }), at);
    return;
  }
  for (let done = 0; done < length; ) {
    const count = readSync(descriptor, target, at + done, length - done, position + done);
    if (count === 0) throw truncatedError();
    done += count;
  }
}

/** The buffer is never a slice of Node's pool, so any typed array can view it. */
export function readBytes(descriptor: Descriptor, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(length);
  readInto(descriptor, bytes, 0, length, position);
  return bytes;
}
