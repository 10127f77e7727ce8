// Parses the numbers, dates and names that options take.
import { InvalidArgumentError } from 'commander';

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
  if (/^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text)) return text;
  throw new InvalidArgumentError('Give a day as YYYY-MM-DD, such as 2020-08-31.');
}

/** For an option that may be repeated, or have commas between its names. */
export function addNames(text: string, previous: string[] = []): string[] {
  return [...previous, ...text.split(',').map((name) => name.trim())];
}
