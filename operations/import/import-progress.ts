import { statSync } from 'node:fs';
import type { FileOutcome } from '../../ingest/import-job.js';
import type { Input } from '../../sources/inputs/input.js';

/** For a scene, and for a file in an archive or at an address. */
const USUAL_FILE_BYTES = 100e6;

function bytesOf({ text }: Input): number {
  try {
    // An empty file counts too.
    return statSync(text).size + 1;
  } catch {
    return USUAL_FILE_BYTES;
  }
}

/** How much of an import is done, by the sizes of its files. */
export class ImportProgress {
  private readonly bytesByInput = new Map<Input, number>();
  private readonly doneBytesByBegunInput = new Map<Input, number>();
  private totalBytes = 0;
  private finishedBytes = 0;

  constructor(inputs: readonly Input[]) {
    for (const input of inputs) {
      const bytes = bytesOf(input);
      this.bytesByInput.set(input, bytes);
      this.totalBytes += bytes;
    }
  }

  /** Takes the fraction of one file, and returns that of the whole import. */
  advance(input: Input, fraction: number): number {
    this.doneBytesByBegunInput.set(input, fraction * (this.bytesByInput.get(input) ?? 0));
    let doneBytes = this.finishedBytes;
    for (const bytes of this.doneBytesByBegunInput.values()) doneBytes += bytes;
    return Math.min(doneBytes / this.totalBytes, 1);
  }

  finish({ input, status }: FileOutcome): void {
    this.doneBytesByBegunInput.delete(input);
    const bytes = this.bytesByInput.get(input) ?? 0;
    // Skipped files take no time, and would make the estimate too hopeful.
    if (status === 'imported') this.finishedBytes += bytes;
    else this.totalBytes -= bytes;
  }
}
