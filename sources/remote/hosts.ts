// What a piece of work knows of each host: its requests under way, its Retry-After, and whether it answers.

import { setTimeout as sleep } from 'node:timers/promises';
import { allowSlowConnections } from '../../runtime/slow-connections.js';
import { shownAddress } from './address.js';
import type { Patience } from './patience.js';
import { UnreadableFileError } from './remote-file.js';

const REQUESTS_PER_HOST = 32;
/** A person should be told why nothing happens for longer than this. */
const NOTICED_PAUSE_MS = 2000;

/** A host may send its images and always fail for a sidecar. So one success does not show that it has recovered. */
const SUCCESSES_TO_RECOVER = 20;

export class Host {
  /** From its last Retry-After. It holds for every request. */
  notBefore = 0;
  /**
   * Only a host that is `alive` is worth a long wait. One that has never answered may be a slip of the keyboard, and one
   * that was `given up` would otherwise cost that wait again for each of its files.
   */
  private state: 'unknown' | 'alive' | 'given up' = 'unknown';
  private successesInARow = 0;
  private isWaitReported = false;
  private freeSlots = REQUESTS_PER_HOST;
  /** Oldest first. */
  private readonly waiting = new Set<() => void>();

  constructor(private readonly origin: string) {}

  noteAnswer(): void {
    if (this.state === 'unknown') this.state = 'alive';
  }

  noteSuccess(): void {
    this.successesInARow++;
    if (this.state === 'given up' && this.successesInARow < SUCCESSES_TO_RECOVER) return;
    this.state = 'alive';
    this.isWaitReported = false;
  }

  /** Call it after the quick attempts have failed. */
  isWorthWaitingFor(firstFailedAt: number, { outageMs, waitsForUnknownHosts }: Patience): boolean {
    this.successesInARow = 0;
    if (waitsForUnknownHosts) this.noteAnswer();
    if (this.state === 'alive' && performance.now() - firstFailedAt >= outageMs) this.state = 'given up';
    return this.state === 'alive';
  }

  async pause(milliseconds: number, reason: string, { signal, onLongWait }: Patience): Promise<void> {
    if (milliseconds > NOTICED_PAUSE_MS && !this.isWaitReported) {
      this.isWaitReported = true;
      onLongWait?.(`Waiting for a file at ${shownAddress(this.origin)}: ${reason}`);
    }
    await sleep(milliseconds, undefined, { signal });
  }

  async waitAsAsked(patience: Patience): Promise<void> {
    const waitMs = this.notBefore - performance.now();
    if (waitMs <= 0) return;
    const reason = `its server has asked for a pause of ${Math.ceil(waitMs / 1000)} s.`;
    if (waitMs > patience.waitMs) throw new UnreadableFileError(reason, { retryAfterMs: waitMs });
    await this.pause(waitMs, reason, patience);
  }

  /** A request that waits longer than a silent one would is not worth making. */
  async inTurn<Result>(work: () => Promise<Result>, { silenceMs, signal }: Patience): Promise<Result> {
    const arrivedAt = performance.now();
    if (this.freeSlots > 0) this.freeSlots--;
    else await new Promise<void>((resolve) => this.waiting.add(resolve));
    try {
      signal?.throwIfAborted();
      if (performance.now() - arrivedAt < silenceMs) return await work();
      throw new UnreadableFileError('too many requests are waiting for its server.', { retryAfterMs: 0 });
    } finally {
      this.passSlotOn();
    }
  }

  private passSlotOn(): void {
    const [next] = this.waiting;
    if (!next) {
      this.freeSlots++;
      return;
    }
    this.waiting.delete(next);
    next();
  }
}

const THE_DISK = 'the disk';
/** For each patience's `owner`. What a hasty server has given up on must not count for a patient import. */
const hostsByOwner = new WeakMap<object, Map<string, Host>>();

export function hostOf(address: string, patience: Patience): Host {
  const owner = patience.owner ?? hostsByOwner;
  const hosts = hostsByOwner.get(owner) ?? new Map<string, Host>();
  hostsByOwner.set(owner, hosts);
  const origin = /^\w+:\/\/[^/]*/.exec(address)?.[0] ?? THE_DISK;
  const known = hosts.get(origin);
  if (known) return known;
  if (origin !== THE_DISK) allowSlowConnections();
  const host = new Host(origin);
  hosts.set(origin, host);
  return host;
}
