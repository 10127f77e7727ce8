// Reads a request's time (WMS 1.1.1, annex B), and keeps the part of a layer that it asks for.
import type { Layer } from '../catalog.js';
import { endOf, firstDayOf, nameOfPeriod, periodsOf } from './periods.js';

interface DateRange {
  readonly first: string;
  readonly last: string;
}

/** An instant shows the layer as it was then. Ranges show only the periods that they touch. */
export type TimeFilter = { readonly asOf: string } | { readonly ranges: readonly DateRange[] };

const ALL_TIME: DateRange = { first: '0000', last: '9999' };
const MOST_PERIODS_NAMED = 12;

/** An unescaped "+" before the zone arrives as a space. */
const INSTANT =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,]\d+)?)?)?(?:([-+ ])(\d\d):?(\d\d)?)?)?)?)?Z?$/i;

/** The date in UTC, as precise as the text is, up to a day. */
function parseInstant(text: string): string | undefined {
  const match = INSTANT.exec(text.replace(/^(\d{4})(\d\d)(\d\d)(?=T|$)/i, '$1-$2-$3'));
  if (!match) return undefined;
  const date = match.slice(1, 4).filter(Boolean).join('-');
  const [hours, minutes, seconds, , zoneHours, zoneMinutes] = match.slice(4).map((part) => Number(part ?? 0));
  const midnight = new Date(firstDayOf(date));
  if (!midnight.toJSON()?.startsWith(date) || hours > 24 || minutes > 59 || seconds > 60) return undefined;
  const zone = (match[7] === '-' ? -1 : 1) * (zoneHours * 60 + zoneMinutes);
  const inUtc = new Date(midnight.getTime() + (hours * 60 + minutes - zone) * 60_000).toJSON();
  return /^\d/.test(inUtc) ? inUtc.slice(0, date.length) : date;
}

function parseEnd(text: string, open: string): string | undefined {
  return /^(current|present|\.\.|)$/i.test(text) ? open : parseInstant(text);
}

function parseRange(text: string): DateRange | undefined {
  const [start, end = start, step = '0', ...more] = text.split('/').map((part) => part.trim());
  const first = parseEnd(start, ALL_TIME.first);
  const last = parseEnd(end, ALL_TIME.last);
  const isValid = text.trim() !== '' && /^(0|P[\dYMWDTHS.]+)$/i.test(step) && more.length === 0;
  return isValid && first && last && first <= endOf(last) ? { first, last } : undefined;
}

/** Undefined if the text is not a time. */
export function parseTimeFilter(text: string): TimeFilter | undefined {
  if (/^(current|present|default)$/i.test(text)) return { asOf: ALL_TIME.last };
  if (!/[,/]/.test(text)) {
    const asOf = parseInstant(text);
    return asOf ? { asOf } : undefined;
  }
  const ranges = text.split(',').map(parseRange);
  return ranges.every((range) => range !== undefined) ? { ranges } : undefined;
}

/** The latest period that has begun by the date's end or, before all of them, the first. */
export function periodAsOf(periods: readonly string[], date: string): string {
  return periods.findLast((period) => period <= endOf(date)) ?? periods[0];
}

/** A layer with no periods stays as it is. */
export function filterByTime(layer: Layer, filter: TimeFilter): Layer {
  const { members, mosaics, timeUnit } = layer;
  if (members.length > 0)
    return {
      ...layer,
      members: members.map((member) => ({ ...member, layer: filterByTime(member.layer, filter) })),
    };
  const periods = periodsOf(layer);
  if (!timeUnit || periods.length === 0) return layer;
  if ('asOf' in filter) {
    const latest = periodAsOf(periods, filter.asOf);
    return { ...layer, mosaics: mosaics.filter(({ period }) => period <= latest) };
  }
  const isTouched = (period: string): boolean =>
    filter.ranges.some(
      ({ first, last }) => period <= endOf(last) && first <= endOf(nameOfPeriod(period, timeUnit)),
    );
  return { ...layer, mosaics: mosaics.filter(({ period }) => period !== '' && isTouched(period)) };
}

/** Ends the error for a time that cannot be read. */
export function describeTimes(layers: readonly Layer[]): string {
  const periods = [...new Set(layers.flatMap(periodsOf))].sort();
  const named =
    periods.length > MOST_PERIODS_NAMED
      ? [periods[0], '...', ...periods.slice(1 - MOST_PERIODS_NAMED)]
      : periods;
  const first = periods[0];
  const last = periods[periods.length - 1];
  return `Give one of ${named.join(', ')}; any other date, such as ${last.slice(0, 4)}; a range, such as ${first}/${last}; or a list with commas.`;
}
