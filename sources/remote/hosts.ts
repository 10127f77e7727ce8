// Keeps requests to each host within bounds: how many at once, how long, and how often.
import { setTimeout as sleep } from 'node:timers/promises';
import { untilAborted } from '../until-aborted.js';
import { UnreadableFileError } from './remote-file.js';

const REQUESTS_PER_HOST = 32;
const ATTEMPTS = 3;
const FIRST_PAUSE_MS = 100;

export interface Attempt {
  /** Aborted when the host has been silent for too long, or when nobody wants the answer any more. */
  readonly signal: AbortSignal;
  /** Call it whenever data comes. */
  heard(): void;
}

export interface Patience {
  /** The longest Retry-After to wait for. */
  readonly waitMs: number;
  readonly silenceMs: number;
}

/** All attempts together end well within the time for one map. */
export const SERVER_PATIENCE: Patience = { waitMs: 5000, silenceMs: 3000 };
export const COMMAND_PATIENCE: Patience = { waitMs: 120_000, silenceMs: 15_000 };

class Host {
  /** From its last Retry-After. It holds for every request. */
  notBefore = 0;
  private freeSlots = REQUESTS_PER_HOST;
  /** Oldest first. */
  private readonly waiting = new Set<() => void>();

  /** A request that waits longer than a silent one would is not worth making. */
  async inTurn<Result>(
    work: () => Promise<Result>,
    { silenceMs }: Patience,
    signal: AbortSignal | undefined,
  ): Promise<Result> {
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

const hosts = new Map<string, Host>();

function hostOf(address: string): Host {
  const name = /^\w+:\/\/[^/]*/.exec(address)?.[0] ?? 'the disk';
  const host = hosts.get(name) ?? new Host();
  hosts.set(name, host);
  return host;
}

function networkError(error: unknown): UnreadableFileError {
  const { code, cause } = error as NodeJS.ErrnoException;
  const reason = (cause as NodeJS.ErrnoException | undefined)?.code ?? code;
  if (/CERT|SIGNATURE/.test(reason ?? ''))
    return new UnreadableFileError(
      `its server's certificate is not trusted (${reason}). NODE_EXTRA_CA_CERTS adds an authority.`,
    );
  return new UnreadableFileError(`the connection to its server failed${reason ? ` (${reason})` : ''}.`, {
    retryAfterMs: 0,
    cause: error,
  });
}

async function attempt<Result>(
  work: (attempt: Attempt) => Promise<Result>,
  { silenceMs }: Patience,
  signal: AbortSignal | undefined,
): Promise<Result> {
  const controller = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<never>((_, reject) => {
    const giveUp = (): void =>
      reject(new UnreadableFileError(`it did not answer for ${silenceMs / 1000} s.`, { retryAfterMs: 0 }));
    timer = setTimeout(giveUp, silenceMs);
  });
  try {
    const working = work({ signal: controller.signal, heard: () => timer?.refresh() });
    return await untilAborted(Promise.race([working, silence]), signal);
  } catch (error) {
    controller.abort();
    signal?.throwIfAborted();
    throw error instanceof UnreadableFileError ? error : networkError(error);
  } finally {
    clearTimeout(timer);
  }
}

/** Runs one request, and again if it fails in a way that may pass. It throws UnreadableFileError, unless it was aborted. */
export async function withRetries<Result>(
  address: string,
  patience: Patience,
  work: (attempt: Attempt) => Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  const host = hostOf(address);
  for (let number = 1; ; number++) {
    const waitMs = host.notBefore - performance.now();
    if (waitMs > patience.waitMs)
      throw new UnreadableFileError(`its server has asked for a pause of ${Math.ceil(waitMs / 1000)} s.`, {
        retryAfterMs: waitMs,
      });
    if (waitMs > 0) await sleep(waitMs, undefined, { signal });
    try {
      return await host.inTurn(() => attempt(work, patience, signal), patience, signal);
    } catch (error) {
      signal?.throwIfAborted();
      const { retryAfterMs } = error as UnreadableFileError;
      if (retryAfterMs) host.notBefore = Math.max(host.notBefore, performance.now() + retryAfterMs);
      if (retryAfterMs === undefined || number === ATTEMPTS) throw error;
      // At random, so that requests which failed together do not come back together.
      await sleep(FIRST_PAUSE_MS * 3 ** (number - 1) * (1 + Math.random()), undefined, { signal });
    }
  }
}
