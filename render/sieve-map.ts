/**
 * A map that picks what to evict by SIEVE (Zhang and others, NSDI 2024). A hand moves from old entries to new, and
 * spares those that were used since it last passed. So a flood of entries that are used once does not push out popular ones.
 */
export class SieveMap<Value> {
  private readonly entries = new Map<string, { readonly value: Value; isUsed: boolean }>();
  /** An iterator of a Map goes on to the entries that are added later. */
  private hand = this.entries.entries();

  get(key: string): Value | undefined {
    const entry = this.entries.get(key);
    if (entry) entry.isUsed = true;
    return entry?.value;
  }

  set(key: string, value: Value): void {
    this.entries.set(key, { value, isUsed: false });
  }

  delete(key: string): void {
    this.entries.delete(key);
  }

  /** Takes out one entry that may go, and returns it. Undefined if there is none. */
  evict(mayGo: (value: Value) => boolean = () => true): Value | undefined {
    // After one round no entry counts as used, so two find one if there is any.
    for (let steps = 2 * this.entries.size + 2; steps > 0; steps--) {
      const next = this.hand.next();
      if (next.done) {
        this.hand = this.entries.entries();
        continue;
      }
      const [key, entry] = next.value;
      if (!entry.isUsed && mayGo(entry.value)) {
        this.entries.delete(key);
        return entry.value;
      }
      entry.isUsed = false;
    }
    return undefined;
  }
}
