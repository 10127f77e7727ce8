// Parses the numbers, dates and names that options take.
import { InvalidArgumentError, Option } from 'commander';
import type { Box } from '../geo/box.js';
import type { TimeUnit } from '../tilestore/catalog.js';

/** NaN for the empty text, which `Number` takes for zero. */
export function toNumber(text: string): number {
  return text.trim() === '' ? NaN : Number(text);
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    const number = toNumber(text);
    if (Number.isInteger(number) && number >= min && number <= max) return number;
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

export function decimalNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    const number = toNumber(text);
    if (number >= min && number <= max) return number;
    throw new InvalidArgumentError(`Give a number from ${min} to ${max}.`);
  };
}

export function parseDate(text: string): string {
  if (/^\d{4}(-\d\d){0,2}$/.test(text) && new Date(text).toJSON()?.startsWith(text)) return text;
  throw new InvalidArgumentError(
    'Give a day as YYYY-MM-DD, such as 2020-08-31, or only a month or a year: 2020-08 or 2020.',
  );
}

export function parseBox(text: string): Box {
  const edges = text.split(',').map(toNumber);
  const [minX, minY, maxX, maxY] = edges;
  if (edges.length === 4 && edges.every(Number.isFinite) && minX < maxX && minY < maxY)
    return { minX, minY, maxX, maxY };
  throw new InvalidArgumentError(
    'Give west,south,east,north, with each minimum below its maximum. Across 180 degrees, write 181 for -179.',
  );
}

export type TimeOption = TimeUnit | 'none';

export function timeOption(): Option {
  return new Option(
    '--time <unit>',
    "group the layer's files by capture date, so that clients can ask for a time",
  ).choices(['year', 'month', 'day', 'none']);
}

export function timeUnitOf(option: TimeOption | undefined): TimeUnit | null | undefined {
  return option === 'none' ? null : option;
}

/** For an option that may be repeated, or have commas between its names. */
export function addNames(text: string, previous: string[] = []): string[] {
  return [...previous, ...text.split(',').map((name) => name.trim())];
}
