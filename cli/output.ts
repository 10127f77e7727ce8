// Prints lines, errors, numbers and tables.
import { type Box, edgesOf } from '../geo/box.js';

/** Users' text comes back in messages. Its control characters must not reach the terminal, nor a password a log. */
export function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, '\uFFFD').replace(/(postgres(?:ql)?:?\/+[^\s:/]*):\S*@/gi, '$1:***@');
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

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatMetres(metres: number): string {
  return metres < 1000
    ? `${Number(metres.toPrecision(3))} m`
    : `${Number((metres / 1000).toPrecision(3))} km`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 4);
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

/** West, south, east and north, to about a centimetre. */
export function extentInDegrees(lonLatBox: Box): number[] {
  return edgesOf(lonLatBox).map((degrees) => Number(degrees.toFixed(7)));
}

export function formatExtent(extent: readonly number[]): string {
  return extent.map((degrees) => degrees.toFixed(4)).join(',');
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

export function formatTable(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column].length), 0),
  );
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export function printTable(rows: readonly (readonly string[])[]): void {
  print(formatTable(rows));
}
