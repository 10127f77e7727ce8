interface Entry<Value> {
  readonly value: Value;
  bytes: number;
  isUsed: boolean;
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
  /** An iterator of a Map goes on to the entries that are added later. */
  private hand = this.entries.entries();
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
    this.entries.set(key, { value, bytes, isUsed: false });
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
    this.bytes -= this.entries.get(key)?.bytes ?? 0;
    this.entries.delete(key);
  }

  /** As far as there are values that may go. */
  trimTo(bytes: number): void {
    while (this.bytes > bytes) {
      if (!this.evictOne()) return;
    }
  }

  private evictOne(): boolean {
    // After one round no entry counts as used, so two find one if there is any.
    for (let steps = 2 * this.entries.size + 2; steps > 0; steps--) {
      const next = this.hand.next();
      if (next.done) {
        this.hand = this.entries.entries();
        continue;
      }
      const [key, entry] = next.value;
      const mayGo = this.eviction?.mayGo(entry.value) ?? true;
      if (mayGo && !entry.isUsed) {
        this.delete(key);
        this.eviction?.onEvicted(entry.value);
        return true;
      }
      entry.isUsed = false;
    }
    return false;
  }
}
