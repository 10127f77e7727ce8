import { createInterface } from 'node:readline';
import { Option } from 'commander';
import { printable } from './output.js';

export function yesOption(): Option {
  return new Option('-y, --yes', 'do not ask first');
}

/** Asks only a person at a terminal, so that scripts never wait. Throws unless the answer is yes. */
export async function confirmRemoval(what: string): Promise<void> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) return;
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve) => {
    terminal
      .on('close', () => resolve(''))
      .question(printable(`Remove ${what}? This cannot be undone. [y/N] `), resolve);
  });
  terminal.close();
  if (!/^\s*y(es)?\s*$/i.test(answer)) throw new Error('Nothing was removed.');
}
