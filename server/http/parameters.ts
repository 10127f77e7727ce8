import { unescape as percentDecode } from 'node:querystring';
import type { FastifyRequest } from 'fastify';
import { ParameterError, quoted } from './failure.js';

/** An unescaped "+" arrives as a space, in an exponent too. */
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+ -]?\d+)?$/i;

/** "&amp;" is left in a URL that was copied from a page, and "?" in one that a client appended to. */
const SEPARATOR = /&(?:amp;)*|(?<!\?)\?+(?=\w+=|&|$)/i;

/** NaN unless the whole text is a finite decimal number. */
export function parseNumber(text: string): number {
  const trimmed = text.trim();
  const number = NUMBER.test(trimmed) ? Number(trimmed.replace(' ', '+')) : NaN;
  return Number.isFinite(number) ? number : NaN;
}

/**
 * Keys and values as clients really send them. Keys are blind to case, an empty value is no value, and a
 * key may come twice if it says the same. Ask for keys in upper case.
 */
export class Parameters {
  private readonly valuesByKey = new Map<string, string[]>();

  /** Of the URL and, for a POST, of the form in the body. */
  static of(request: FastifyRequest): Parameters {
    const start = request.url.indexOf('?');
    const query = start < 0 ? '' : request.url.slice(start);
    return Parameters.parse(typeof request.body === 'string' ? `${query}&${request.body}` : query);
  }

  static parse(query: string): Parameters {
    const pairs = query.split(SEPARATOR).map((pair): [string, string] => {
      const [key, ...value] = pair.replace(/^\?+/, '').replaceAll('+', ' ').split('=');
      return [percentDecode(key), percentDecode(value.join('='))];
    });
    return new Parameters(pairs);
  }

  constructor(pairs: Iterable<readonly [key: string, value: string]>) {
    for (const [spelling, padded] of pairs) {
      const key = spelling.trim().toUpperCase();
      const value = padded.trim();
      const values = this.valuesByKey.get(key);
      if (value === '') continue;
      if (values) values.push(value);
      else this.valuesByKey.set(key, [value]);
    }
    // Users paste the capabilities' URL into Leaflet or OpenLayers, which append their own request to it.
    const requests = this.valuesByKey.get('REQUEST');
    if (requests && requests.length > 1 && /^getcapabilities$/i.test(requests[0])) {
      for (const values of [requests, this.valuesByKey.get('VERSION')]) values?.splice(0, values.length - 1);
    }
  }

  /** The values in the route's path and in `more`, with those of the query that have the given keys. */
  static ofPath(
    request: FastifyRequest,
    queryKeys: readonly string[],
    more: Readonly<Record<string, string>>,
  ): Parameters {
    const query = Parameters.of(request);
    return new Parameters([
      ...Object.entries({ ...(request.params as Record<string, string>), ...more }),
      ...queryKeys.flatMap((key) => query.all(key).map((value) => [key, value] as const)),
    ]);
  }

  /** An access key is part of the service's address, not of the request. */
  get isEmpty(): boolean {
    return [...this.valuesByKey.keys()].every((key) => key === 'KEY');
  }

  all(key: string): readonly string[] {
    return this.valuesByKey.get(key) ?? [];
  }

  optional(key: string): string | undefined {
    const values = this.valuesByKey.get(key);
    const other = values?.find((value) => value.toLowerCase() !== values[0].toLowerCase());
    if (values && other !== undefined) {
      throw new ParameterError(
        key,
        `${key} is given twice, as ${quoted(values[0])} and as ${quoted(other)}. Give it once.`,
      );
    }
    return values?.[0];
  }

  /** `expected` ends the sentence "Give ...". */
  required(key: string, expected: string): string {
    const value = this.optional(key);
    if (value === undefined)
      throw new ParameterError(key, `${key} is missing. Give ${expected}.`, 'MissingParameterValue');
    return value;
  }

  /** It may be written as 256.0. */
  integer(key: string, min: number, max: number, fallback?: number): number {
    return this.bounded(key, { min, max, isWhole: true }, fallback);
  }

  number(key: string, min: number, max: number, fallback?: number): number {
    return this.bounded(key, { min, max, isWhole: false }, fallback);
  }

  /** False if it is left out. */
  boolean(key: string): boolean {
    const text = this.optional(key) ?? 'false';
    if (/^(true|1|yes|on)$/i.test(text)) return true;
    if (/^(false|0|no|off)$/i.test(text)) return false;
    throw new ParameterError(key, `${key} is ${quoted(text)}. Give TRUE or FALSE.`);
  }

  private bounded(
    key: string,
    { min, max, isWhole }: { min: number; max: number; isWhole: boolean },
    fallback?: number,
  ): number {
    if (fallback !== undefined && this.optional(key) === undefined) return fallback;
    const expected = `a ${isWhole ? 'whole ' : ''}number from ${min} to ${max}`;
    const text = this.required(key, expected);
    const number = parseNumber(text);
    if (number >= min && number <= max && (!isWhole || Number.isInteger(number))) return number;
    throw new ParameterError(key, `${key} is ${quoted(text)}. Give ${expected}.`);
  }
}
