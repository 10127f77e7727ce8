// --json for a command that can fail halfway.
import { Option } from 'commander';
import { asTerrawmsError } from '../runtime/errors.js';
import { printJson, withoutPasswords } from './output.js';

export function jsonOption(): Option {
  return new Option('--json', 'print the result as JSON, also after a failure');
}

/** Prints one document, however the work ends: what `readFacts` gives then, and `error`, which is null if all went well. */
export async function printOutcomeAsJson(
  work: () => Promise<void>,
  readFacts: () => object | undefined,
): Promise<void> {
  try {
    await work();
  } catch (failure) {
    const { kind, message } = asTerrawmsError(failure);
    printJson({ ...readFacts(), error: { kind, message: withoutPasswords(message) } });
    throw failure;
  }
  printJson({ ...readFacts(), error: null });
}
