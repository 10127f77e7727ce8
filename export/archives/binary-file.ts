import { closeSync, openSync, writeSync } from 'node:fs';

/** A file that grows at its end, after some room that is filled in later. */
export class BinaryFile {
  private readonly descriptor: number;

  constructor(
    path: string,
    public end: number,
  ) {
    this.descriptor = openSync(path, 'w');
  }

  writeAt(offset: number, bytes: Uint8Array): void {
    // A disk that fills up takes part of a write, and fails only the next.
    for (let done = 0; done < bytes.length; )
      done += writeSync(this.descriptor, bytes, done, bytes.length - done, offset + done);
  }

  /** Returns where the bytes begin. */
  append(bytes: Uint8Array): number {
    this.writeAt(this.end, bytes);
    this.end += bytes.length;
    return this.end - bytes.length;
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
