import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { EncodedTile } from './pyramid.js';

/** Scale, x, y, whether complete, and the bytes of the fringe and of the data. */
const HEADER_BYTES = 6 * 4;

function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/**
 * Finished tiles on disk, until their transaction. Cutting is most of an import's time, and done into a
 * spool it holds no lock, so importers of one layer work side by side.
 */
export class Spool {
  private readonly descriptor: number;
  private end = 0;

  constructor() {
    const path = join(tmpdir(), `terrawms-${randomUUID()}.tiles`);
    this.descriptor = this.explaining(() => openSync(path, 'wx+', 0o600));
    // With no name, the file goes when the process does, however it ends.
    unlinkSync(path);
  }

  /** Where the next tile will go. */
  get position(): number {
    return this.end;
  }

  append({ address, isComplete, fringe = new Uint16Array(), data }: EncodedTile): void {
    const header = Int32Array.of(
      address.scale,
      address.x,
      address.y,
      Number(isComplete),
      fringe.byteLength,
      data.length,
    );
    const record = Buffer.concat([bytesOf(header), bytesOf(fringe), data]);
    for (let written = 0; written < record.length; ) {
      written += this.explaining(() =>
        writeSync(this.descriptor, record, written, record.length - written, this.end + written),
      );
    }
    this.end += record.length;
  }

  /** The tiles between two positions, in the order that they came. */
  *read(start: number, end: number): Generator<EncodedTile & { readonly data: Buffer }> {
    const header = new Int32Array(HEADER_BYTES / 4);
    for (let position = start; position < end; ) {
      readSync(this.descriptor, header, 0, HEADER_BYTES, position);
      const [scale, x, y, isComplete, fringeBytes, dataBytes] = header;
      const body = Buffer.allocUnsafeSlow(fringeBytes + dataBytes);
      readSync(this.descriptor, body, 0, body.length, position + HEADER_BYTES);
      position += HEADER_BYTES + body.length;
      const fringe = new Uint16Array(body.buffer, 0, fringeBytes / 2);
      yield {
        address: { scale, x, y },
        isComplete: isComplete === 1,
        fringe,
        data: body.subarray(fringeBytes),
      };
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private explaining<Result>(operation: () => Result): Result {
    try {
      return operation();
    } catch (error) {
      throw new Error(
        `cannot write temporary tiles in ${tmpdir()} (${(error as NodeJS.ErrnoException).code}). ` +
          'Free some disk space there, or set TMPDIR to another folder.',
      );
    }
  }
}
