// Gives an operation the manners of a library function.
import { setMaxListeners } from 'node:events';
import type { Call, Notice } from '../operations/call.js';
import { STORE } from '../operations/common-rules.js';
import { asTerrawmsError } from '../runtime/errors.js';
import { type Rules, ruleOf } from '../runtime/option-rules.js';
import type { CallOptions } from './call-options.js';

export const CALL_RULES: Rules<CallOptions> = {
  store: STORE,
  signal: ruleOf('Give an AbortSignal.', (value) => value instanceof AbortSignal),
  onProgress: ruleOf('Give a function.', (value) => typeof value === 'function'),
};

/** It passes on the progress, which reaches 1 only when all has gone well. */
export async function runCall<Result>(
  { store, signal, onProgress }: CallOptions,
  operation: (call: Call) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const stopping = new AbortController();
  // Every read that is under way listens.
  setMaxListeners(Infinity, stopping.signal);
  const stop = (): void => stopping.abort(signal?.reason);
  signal?.addEventListener('abort', stop);

  let reported = -1;
  const tell = (fraction: number): void => {
    if (fraction <= reported) return;
    reported = fraction;
    // An async callback fails later, and nothing else would handle that.
    Promise.resolve(onProgress?.(fraction)).catch((error: unknown) => stopping.abort(error));
  };
  const report = (event: Notice): void => {
    if (event.type !== 'progress' || event.fraction >= 1 || stopping.signal.aborted) return;
    try {
      tell(event.fraction);
    } catch (error) {
      // Thrown from here, it would pass for a fault of the file that is being read.
      stopping.abort(error);
    }
  };

  let result: Result;
  try {
    report({ type: 'progress', fraction: 0 });
    result = await operation({ store, signal: stopping.signal, report });
  } catch (error) {
    stopping.signal.throwIfAborted();
    throw asTerrawmsError(error);
  } finally {
    signal?.removeEventListener('abort', stop);
  }
  tell(1);
  return result;
}
