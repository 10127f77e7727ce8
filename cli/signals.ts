import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

function exitOn(signal: NodeJS.Signals): void {
  // After the other listeners, which remove temporary folders.
  setImmediate(() => process.exit(128 + constants.signals[signal]));
}

/** A container's first process ignores every signal that it does not handle. */
export function obeySignalsAsProcessOne(): void {
  if (process.pid === 1) for (const signal of SIGNALS) process.on(signal, exitOn);
}

/** From here on, a signal is a request to stop in good order. */
export function stopSignal(): Promise<NodeJS.Signals> {
  // The handlers stay: npm passes on the Ctrl-C that the terminal has sent already.
  return new Promise((resolve) => {
    for (const signal of SIGNALS) process.on(signal, resolve).off(signal, exitOn);
  });
}
