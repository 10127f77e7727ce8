// Dates, and the periods that a layer groups them into. A date is YYYY-MM-DD or, where no more is known, YYYY-MM or YYYY.
import { imageryLayersOf, type Layer, type TimeUnit } from '../catalog.js';

export const LENGTH_BY_UNIT: Readonly<Record<TimeUnit, number>> = { year: 4, month: 7, day: 10 };

export function firstDayOf(date: string): string {
  return `${date}-01-01`.slice(0, 10);
}

/** Sorts after every day of the date, and before any later one. */
export function endOf(date: string): string {
  return `${date}-99-99`.slice(0, 10);
}

/** As short as the unit allows, as in "2018-06". */
export function nameOfPeriod(period: string, unit: TimeUnit): string {
  return period.slice(0, LENGTH_BY_UNIT[unit]);
}

/** The first day of the period that holds the date. Empty if there is no date or no unit. */
export function periodOf(date: string | null, unit: TimeUnit | null): string {
  return date && unit ? firstDayOf(nameOfPeriod(date, unit)) : '';
}

export function isVaguerThan(date: string, unit: TimeUnit): boolean {
  return date.length < LENGTH_BY_UNIT[unit];
}

/** Earliest first. A group has those of its members. One year of a layer, like a layer with no time, has none. */
export function periodsOf(layer: Layer): string[] {
  const mosaics = imageryLayersOf(layer).flatMap((member) => (member.timeUnit ? member.mosaics : []));
  return [...new Set(mosaics.map(({ period }) => period))].filter(Boolean).sort();
}
