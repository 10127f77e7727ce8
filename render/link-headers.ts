// Remembers the headers of linked files, so that a map waits for one round trip and not for two.

import { SieveCache } from '../runtime/sieve-cache.js';
import { untilAborted } from '../runtime/until-aborted.js';
import type { LinkedFile } from '../sources/link/linked-file.js';

/** A thousand files of 10,000 px. */
const USUAL_BYTES = 16 * 2 ** 20;
/** There is also room for this many of the largest header, since a map may show a corner of four such files. */
const LARGEST_HEADERS = 4;

interface Opening {
  readonly file: Promise<LinkedFile>;
  /** That of the read which began it. */
  readonly signal: AbortSignal | undefined;
}

/** By the link's text, so that a file which is linked again is another. */
export class LinkHeaders {
  private readonly opened = new SieveCache<LinkedFile>(USUAL_BYTES);
  private readonly opening = new Map<string, Opening>();

  get bytes(): number {
    return this.opened.bytes;
  }

  /** `open` must stop when the signal aborts. A failure is not kept, so a file that comes back needs no restart. */
  async get(linkText: string, open: () => Promise<LinkedFile>, signal?: AbortSignal): Promise<LinkedFile> {
    for (;;) {
      const known = this.opened.get(linkText);
      if (known) return known;
      const other = this.opening.get(linkText);
      if (!other) break;
      try {
        return await untilAborted(other.file, signal);
      } catch (error) {
        // If only the map that began it has stopped, this one takes over.
        if (signal?.aborted || !other.signal?.aborted) throw error;
      }
    }
    const file = open()
      .then((opened) => this.keep(linkText, opened))
      .finally(() => this.opening.delete(linkText));
    this.opening.set(linkText, { file, signal });
    return file;
  }

  private keep(linkText: string, file: LinkedFile): LinkedFile {
    const { opened } = this;
    opened.capacityBytes = Math.max(opened.capacityBytes, USUAL_BYTES + LARGEST_HEADERS * file.bytes);
    opened.keep(linkText, file, file.bytes);
    return file;
  }
}
