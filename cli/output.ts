// Prints lines, errors, tables and JSON.
import { formatTable } from '../operations/wording.js';

export function withoutPasswords(text: string): string {
  return text.replace(/(postgres(?:ql)?:?\/+[^\s:/]*):\S*@/gi, '$1:***@');
}

/** Users' text comes back in messages. Its control characters must not reach the terminal, nor a password a log. */
export function printable(text: string): string {
  return withoutPasswords(text.replace(/(?!\n)\p{Cc}/gu, '\uFFFD'));
}

export function print(line: string): void {
  process.stdout.write(`${printable(line)}\n`);
}

/** On standard error, so that a script can take the standard output as it is. */
export function printNote(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export function printError(message: string): void {
  printNote(`error: ${message}`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

export function printTable(rows: readonly (readonly string[])[]): void {
  print(formatTable(rows));
}
