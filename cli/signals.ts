import { constants } from 'node:os';
import { removeTemporaryPaths } from '../sources/temporary-file.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

function stopAtOnce(signal: NodeJS.Signals): void {
  removeTemporaryPaths();
  if (process.pid === 1) process.exit(128 + constants.signals[signal]);
  // With no listener left, the signal has its usual effect, which a shell's loop looks for.
  process.off(signal, stopAtOnce);
  process.kill(process.pid, signal);
}

function stopAtOnceOn(signals: readonly NodeJS.Signals[]): void {
  for (const signal of signals) {
    if (!process.listeners(signal).includes(stopAtOnce)) process.on(signal, stopAtOnce);
  }
}

/** A container's first process ignores every signal that it does not handle. */
export function obeySignalsAsProcessOne(): void {
  if (process.pid === 1) stopAtOnceOn(STOP_SIGNALS);
}

/**
 * For a command that makes temporary files. The listeners stay until it ends: Node drops a signal that
 * has arrived if its listener is removed before the event loop's next turn.
 */
export function tidyUpOnSignals(): void {
  stopAtOnceOn([...STOP_SIGNALS, 'SIGHUP']);
}

/** From here on, a signal is a request to stop in good order. */
export function stopSignal(): Promise<NodeJS.Signals> {
  // The handlers stay: npm passes on the Ctrl-C that the terminal has sent already.
  return new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) process.on(signal, resolve).off(signal, stopAtOnce);
  });
}
