/** The hand turns back before this share of the newest entries. Or it could trail the newest, and never reach the stale. */
const FRESH_SHARE = 1 / 4;

interface Entry<Value> {
  readonly key: string;
  readonly value: Value;
  /** How many were added before it. */
  readonly serial: number;
  bytes: number;
  isUsed: boolean;
  older: Entry<Value> | undefined;
  newer: Entry<Value> | undefined;
}

/** For values that hold something which the garbage collector does not free. */
interface Eviction<Value> {
  mayGo(value: Value): boolean;
  onEvicted(value: Value): void;
}

/**
 * Values within a number of bytes. It picks what to evict by SIEVE (Zhang and others, NSDI 2024). A hand moves from old
 * entries to new, and spares those that were used since it last passed. So a flood of entries that are used once does not
 * push out popular ones.
 */
export class SieveCache<Value> {
  private readonly entries = new Map<string, Entry<Value>>();
  private oldest: Entry<Value> | undefined;
  private newest: Entry<Value> | undefined;
  /** Not an iterator of the Map: one that rests keeps every table that the Map has outgrown, with its values. */
  private hand: Entry<Value> | undefined;
  private addedCount = 0;
  bytes = 0;

  constructor(
    public capacityBytes: number,
    private readonly eviction?: Eviction<Value>,
  ) {}

  get(key: string): Value | undefined {
    const entry = this.entries.get(key);
    if (entry) entry.isUsed = true;
    return entry?.value;
  }

  /** It makes room first, so the value stays until the next is kept, however large it is. */
  keep(key: string, value: Value, bytes: number): void {
    this.trimTo(this.capacityBytes - bytes);
    this.add(key, value, bytes);
  }

  /** It makes no room. That is left to `trimTo`. */
  add(key: string, value: Value, bytes: number): void {
    this.delete(key);
    const serial = this.addedCount++;
    const entry = { key, value, serial, bytes, isUsed: false, older: this.newest, newer: undefined };
    if (this.newest) this.newest.newer = entry;
    else this.oldest = entry;
    this.newest = entry;
    this.entries.set(key, entry);
    this.bytes += bytes;
  }

  /** For a value that has grown. */
  addBytes(key: string, bytes: number): void {
    const entry = this.entries.get(key);
    if (!entry) return;
    entry.bytes += bytes;
    this.bytes += bytes;
  }

  delete(key: string): void {
    const entry = this.entries.get(key);
    if (!entry) return;
    const { older, newer } = entry;
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.newest = older;
    if (this.hand === entry) this.hand = newer;
    this.bytes -= entry.bytes;
    this.entries.delete(key);
  }

  /** As far as there are values that may go. */
  trimTo(bytes: number): void {
    while (this.bytes > bytes) {
      if (!this.evictOne()) return;
    }
  }

  private isFresh({ serial }: Entry<Value>): boolean {
    return this.addedCount - serial <= this.entries.size * FRESH_SHARE;
  }

  private evictOne(): boolean {
    if (this.hand && this.isFresh(this.hand)) this.hand = undefined;
    // After one round no entry counts as used, so two find one if there is any.
    for (let steps = 2 * this.entries.size; steps > 0; steps--) {
      const entry = this.hand ?? this.oldest;
      if (!entry) break;
      this.hand = entry.newer;
      const mayGo = this.eviction?.mayGo(entry.value) ?? true;
      if (mayGo && !entry.isUsed) {
        this.delete(entry.key);
        this.eviction?.onEvicted(entry.value);
        return true;
      }
      entry.isUsed = false;
    }
    return false;
  }
}
