import { LinkedTiles } from '../../render/linked-tiles.js';
import type { FetchedBytes } from '../../sources/link/fetched-bytes.js';
import type { Link } from '../../sources/link/link.js';
import { COMMAND_PATIENCE } from '../../sources/remote/patience.js';

/** The coarse levels of about a hundred files. */
const KEPT_BYTES = 64 * 2 ** 20;

class KeptLinks extends LinkedTiles {
  private readonly kept = new Map<string, FetchedBytes>();

  /** Hands over what an import has fetched already. */
  adopt(linkText: string, fetched: FetchedBytes): void {
    let bytes = 0;
    for (const each of this.kept.values()) bytes += each.bytes;
    if (bytes > KEPT_BYTES) this.kept.clear();
    this.kept.set(linkText, fetched);
  }

  protected override bytesOf(link: Link, linkText: string): FetchedBytes {
    const fetched = this.kept.get(linkText) ?? super.bytesOf(link, linkText);
    if (!this.kept.has(linkText)) this.adopt(linkText, fetched);
    return fetched;
  }
}

/** For the whole command, which draws overviews from each file's neighbours again and again. */
export const linkedTiles: KeptLinks = new KeptLinks(COMMAND_PATIENCE);
