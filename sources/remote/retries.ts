// Makes one request to a host, within bounds, and again if it fails in a way that may pass.
import { untilAborted } from '../../runtime/until-aborted.js';
import { type Host, hostOf } from './hosts.js';
import type { Patience } from './patience.js';
import { UnreadableFileError } from './remote-file.js';

const QUICK_ATTEMPTS = 3;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 4000;
/** A host that asks for a longer pause is tried again after this, or only a restart would bring its layers back. */
const LONGEST_ABSENCE_MS = 300_000;
/** A host that sends less than this in the time for a silence counts as silent. */
const LEAST_BYTES = 1024;

export interface Attempt {
  /** Aborted when the host has been silent for too long, or when nobody wants the answer any more. */
  readonly signal: AbortSignal;
  /** Call it whenever data comes. */
  heard(bytes: number): void;
  /** Call it when the attempt has got further than any before it, so that the failures so far are forgiven. */
  progressed(): void;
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
  host: Host,
  work: (attempt: Omit<Attempt, 'progressed'>) => Promise<Result>,
  { silenceMs, signal }: Patience,
): Promise<Result> {
  const controller = new AbortController();
  let recentBytes = 0;
  const giveUp = (): void => {
    const fault = recentBytes > 0 ? `its server sent only ${recentBytes} bytes in` : 'it did not answer for';
    controller.abort(new UnreadableFileError(`${fault} ${silenceMs / 1000} s.`, { retryAfterMs: 0 }));
  };
  const timer = setTimeout(giveUp, silenceMs);
  const heard = (bytes: number): void => {
    host.noteAnswer();
    recentBytes += bytes;
    if (recentBytes < LEAST_BYTES) return;
    recentBytes = 0;
    timer.refresh();
  };
  try {
    const working = untilAborted(work({ signal: controller.signal, heard }), controller.signal);
    return await untilAborted(working, signal);
  } catch (error) {
    if (error instanceof UnreadableFileError && !controller.signal.aborted) host.noteAnswer();
    controller.abort();
    throw error instanceof UnreadableFileError ? error : networkError(error);
  } finally {
    clearTimeout(timer);
  }
}

/** At random, so that requests which failed together do not come back together. */
function pauseAfter(failures: number): number {
  return Math.min(FIRST_PAUSE_MS * 3 ** (failures - 1), LONGEST_PAUSE_MS) * (1 + Math.random());
}

/** It throws UnreadableFileError, unless it was aborted. */
export async function withRetries<Result>(
  address: string,
  patience: Patience,
  work: (attempt: Attempt) => Promise<Result>,
): Promise<Result> {
  const host = hostOf(address, patience);
  let failures = 0;
  let strays = 0;
  let firstFailedAt = 0;
  const progressed = (): void => {
    failures = 0;
  };
  const tryOnce = (): Promise<Result> => attempt(host, (parts) => work({ ...parts, progressed }), patience);
  for (;;) {
    await host.waitAsAsked(patience);
    try {
      const result = await host.inTurn(tryOnce, patience);
      host.noteSuccess();
      return result;
    } catch (error) {
      patience.signal?.throwIfAborted();
      const { retryAfterMs, mayBeStray, message } = error as UnreadableFileError;
      if (retryAfterMs)
        host.notBefore = Math.max(
          host.notBefore,
          performance.now() + Math.min(retryAfterMs, LONGEST_ABSENCE_MS),
        );
      if (failures === 0) firstFailedAt = performance.now();
      failures++;
      strays = mayBeStray ? strays + 1 : 0;
      if (retryAfterMs === undefined && !(mayBeStray && strays < QUICK_ATTEMPTS)) throw error;
      if (failures >= QUICK_ATTEMPTS && !host.isWorthWaitingFor(firstFailedAt, patience)) throw error;
      const reason = `${message} This command tries for up to ${patience.outageMs / 1000} s.`;
      await host.pause(pauseAfter(failures), reason, patience);
    }
  }
}
