// Reads exact ranges of an open file.
import { readSync } from 'node:fs';

export function truncatedError(): Error {
  return new Error('the file is cut short: it ends before its data does. Copy or download it again.');
}

/** Positioned, so that threads can share the descriptor. */
export function readInto(
  descriptor: number,
  target: Uint8Array,
  at: number,
  length: number,
  position: number,
): void {
  for (let done = 0; done < length; ) {
    const count = readSync(descriptor, target, at + done, length - done, position + done);
    if (count === 0) throw truncatedError();
    done += count;
  }
}

/** The buffer is never a slice of Node's pool, so any typed array can view it. */
export function readBytes(descriptor: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(length);
  readInto(descriptor, bytes, 0, length, position);
  return bytes;
}
