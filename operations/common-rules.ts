// The rules for options that several operations take.
import { arrayOf, decimalNumber, type Rule, ruleOf, text, textList } from '../runtime/option-rules.js';

export type Edges = readonly [west: number, south: number, east: number, north: number];

export const STORE: Rule<string> = text(
  'Give the path of a SQLite file, or a URL like postgres://user@host/database.',
);
export const LAYER_NAMES: Rule<readonly string[]> = textList('DOQ', 1);
export const STYLE_NAMES: Rule<readonly string[]> = textList('UtmGrid');
export const SRS: Rule<string> = text('Give an EPSG code, such as EPSG:4326, EPSG:3857 or EPSG:26915.');
export const TIME: Rule<string> = text("Give a date or a range as a string, such as '2018' or '2016/2018'.");
export const METRES_PER_PIXEL: Rule<number> = decimalNumber(0.001, 1e6);

function isDate(value: unknown): boolean {
  if (typeof value !== 'string' || !/^\d{4}(-\d\d){0,2}$/.test(value)) return false;
  // Date turns 30 February into a day of March.
  return new Date(value).toJSON()?.startsWith(value) ?? false;
}

export const DATE: Rule<string> = ruleOf(
  'Give a day as YYYY-MM-DD, such as 2020-08-31, or only a month or a year: 2020-08 or 2020.',
  isDate,
);

function isBox(edges: readonly unknown[]): boolean {
  if (edges.length !== 4 || !edges.every(Number.isFinite)) return false;
  const [west, south, east, north] = edges as Edges;
  return west < east && south < north;
}

export const BOX: Rule<Edges> = arrayOf(
  'Give west,south,east,north, with each minimum below its maximum. Across 180 degrees, write 181 for -179.',
  isBox,
);
