import { CRS_ALIASES, shortCode } from '../crs-registry.js';
import type { CrsDescription } from './description.js';
import { describeEpsg } from './epsg.js';
import { describeProjString } from './proj-string.js';
import { describeWkt } from './wkt.js';

export function describeCode(number: number): CrsDescription {
  const alias = CRS_ALIASES.has(`EPSG:${number}`) ? 3857 : number;
  const description = describeEpsg(alias);
  if (!description) throw new Error(`EPSG:${number} is not a known code, or its projection is not supported`);
  return description;
}

/** Reads a code, a proj string or WKT. What it throws is a clause that says what is wrong with the text. */
export function describeCrs(text: string): CrsDescription {
  const trimmed = text.trim();
  const code = shortCode(trimmed.replace(/^\+init=(\S+)( \+no_defs)?$/, '$1'));
  if (code === 'CRS:84') return describeCode(4326);
  // A vertical system may follow, as in EPSG:26915+5703.
  const number = /^(?:EPSG: ?)?(\d+)(?:\+\d+)?$/.exec(code)?.[1];
  if (number) return describeCode(Number(number));
  if (/^\w+\s*[[(]/.test(trimmed)) return describeWkt(trimmed);
  if (/(^|[\s+])proj\s*=/.test(trimmed)) return describeProjString(trimmed);
  throw new Error('it is not a code such as EPSG:26915, nor WKT, nor a proj string');
}
