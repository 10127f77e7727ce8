// Writes numbers, lists and tables for people.
import { type Box, edgesOf } from '../geo/box.js';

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
