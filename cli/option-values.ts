// Parses the numbers, dates and names that options take.

import { InvalidArgumentError, Option } from 'commander';
import { BOX, DATE, type Edges } from '../operations/common-rules.js';
import { TIME_CHOICES } from '../operations/import/import-rules.js';
import type { Rule } from '../runtime/option-rules.js';
import type { TimeUnit } from '../tilestore/catalog.js';

/** NaN for the empty text, which `Number` takes for zero. */
export function toNumber(text: string): number {
  return text.trim() === '' ? NaN : Number(text);
}

export function toNumbers(text: string): number[] {
  return text.split(',').map(toNumber);
}

/** Lets commander word the refusal, since it knows whether the text came from a flag or a variable. */
export function parsedBy<Value>(
  rule: Rule<Value>,
  convert: (text: string) => unknown = (text) => text,
): (text: string) => Value {
  return (text) => {
    const value = rule.read(convert(text));
    if (value === undefined) throw new InvalidArgumentError(rule.advice);
    return value;
  };
}

export function numberBy(rule: Rule<number>): (text: string) => number {
  return parsedBy(rule, toNumber);
}

export const parseEdges: (text: string) => Edges = parsedBy(BOX, toNumbers);
export const parseDate: (text: string) => string = parsedBy(DATE);

export type TimeOption = TimeUnit | 'none';

export function timeOption(): Option {
  return new Option(
    '--time <unit>',
    "group the layer's files by capture date, so that clients can ask for a time",
  ).choices(TIME_CHOICES);
}

export function timeUnitOf(option: TimeOption | undefined): TimeUnit | null | undefined {
  return option === 'none' ? null : option;
}

/** For an option that may be repeated, or have commas between its names. */
export function addNames(text: string, previous: string[] = []): string[] {
  return [...previous, ...text.split(',').map((name) => name.trim())];
}
