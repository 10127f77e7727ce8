import type { Picture } from '../../render/map-query.js';
import { SieveCache } from '../../runtime/sieve-cache.js';
import { HttpError } from './failure.js';
import { CLIENT_GONE } from './render-queue.js';

/** A generous charge for an entry's key and objects. */
const ENTRY_BYTES = 512;
/** No one answer may take more of the cache than this. */
const LARGEST_SHARE = 1 / 8;
/** One key is remembered for this much of the cache, about a third of a small tile. */
const BYTES_PER_SEEN_KEY = 4096;

/**
 * Finished maps by their ETags, which change with the layers, so that none is ever stale. A map is kept only once
 * it has been asked for twice, since most WMS requests never come again.
 */
export class AnswerCache {
  private readonly answers: SieveCache<Picture>;
  private readonly drawing = new Map<string, Promise<Picture>>();
  /** The keys that were drawn lately, and those before them. */
  private seen = [new Set<string>(), new Set<string>()];
  hits = 0;

  constructor(private readonly capacityBytes: number) {
    this.answers = new SieveCache(capacityBytes);
  }

  get bytes(): number {
    return this.answers.bytes;
  }

  kept(key: string): Picture | undefined {
    const picture = this.answers.get(key);
    if (picture) this.hits++;
    return picture;
  }

  /** Requests that arrive while the map is being drawn share that drawing. */
  async get(key: string, draw: () => Promise<Picture>): Promise<Picture> {
    for (;;) {
      const known = this.answers.get(key) ?? this.drawing.get(key);
      if (!known) break;
      try {
        const picture = await known;
        this.hits++;
        return picture;
      } catch (error) {
        // The client that it was being drawn for has left, but this one has not.
        if (!(error instanceof HttpError && error.status === CLIENT_GONE)) throw error;
      }
    }
    const drawing = draw().finally(() => this.drawing.delete(key));
    this.drawing.set(key, drawing);
    const picture = await drawing;
    if (this.wasSeen(key)) this.keep(key, picture);
    return picture;
  }

  private wasSeen(key: string): boolean {
    const [recent, older] = this.seen;
    if (recent.has(key) || older.has(key)) return true;
    if (recent.add(key).size * BYTES_PER_SEEN_KEY > this.capacityBytes) this.seen = [new Set(), recent];
    return false;
  }

  private keep(key: string, { mimeType, data }: Picture): void {
    const bytes = ENTRY_BYTES + data.length;
    if (bytes > this.capacityBytes * LARGEST_SHARE) return;
    // A small Buffer is a slice of a shared one, all of which it would keep alive.
    const copy = Buffer.allocUnsafeSlow(data.length);
    data.copy(copy);
    this.answers.keep(key, { mimeType, data: copy }, bytes);
  }
}
