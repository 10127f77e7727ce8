// Parses the text of one cell: a name, a coordinate or a population.
import type { Point } from '../../geo/box.js';
import { searchKey } from '../search-key.js';
import { BadRow, SwappedRow } from './remarks.js';

const MAX_TEXT_LENGTH = 200;
const MAX_POPULATION = 1e10;
/** How spreadsheets and databases write an empty cell. "NA" is left out, since it is Namibia. */
const NO_VALUE = /^(|[-–—?]|#?n\/a|null|\\N)$/i;

const NUMBER = String.raw`(\d+(?:\.\d*)?|\.\d+)`;
const DECIMAL = new RegExp(`^[+-]?${NUMBER}(e[+-]?\\d+)?$`, 'i');
const SEXAGESIMAL = new RegExp(
  `^([+-])? ?${NUMBER}(?: ?[°º: ] ?(?:${NUMBER}(?: ?['′’: ] ?(?:${NUMBER} ?(?:["″”]|'')?)?)?)?)?$`,
);
const AXES = {
  longitude: { limit: 180, hemispheres: 'EW' },
  latitude: { limit: 90, hemispheres: 'NS' },
};

function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
}

/** On one line, and without the invisible characters that pasting leaves. */
export function tidy(cell: string = ''): string {
  return cell
    .replace(/[\u200b\ufeff\u00ad]/g, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
}

/** Empty where the cell says that it has no value. */
export function parseText(cell: string | undefined, what: string): string {
  const text = tidy(cell)
    .replace(/\p{Cs}/gu, '\uFFFD')
    .normalize('NFC');
  if (text.length > MAX_TEXT_LENGTH)
    throw new BadRow(`the ${what} is longer than ${MAX_TEXT_LENGTH} characters`);
  if (text.includes('\uFFFD'))
    throw new BadRow(`the ${what} ${quote(text)} has a damaged character. Correct it, or give --encoding`);
  return NO_VALUE.test(text) ? '' : text;
}

export function parseName(cell: string | undefined): string {
  const name = parseText(cell, 'name');
  if (searchKey(name) === '') throw new BadRow('it has no name');
  return name;
}

/** Decimal degrees, or degrees, minutes and seconds, with a sign or a hemisphere's letter. Otherwise NaN. */
function degreesOf(text: string, hemispheres: string): number {
  if (DECIMAL.test(text)) return Number(text);
  const letter = new RegExp(`^[${hemispheres}]|[${hemispheres}]$`, 'i').exec(text)?.[0] ?? '';
  const [, sign, ...parts] = SEXAGESIMAL.exec(text.replace(letter, '').trim()) ?? [];
  const [degrees, minutes = 0, seconds = 0] = parts.filter(Boolean).map(Number);
  const isWhole = parts.filter(Boolean).slice(0, -1).map(Number).every(Number.isInteger);
  if ((sign && letter) || !isWhole || minutes >= 60 || seconds >= 60) return NaN;
  return (sign === '-' || /[SW]/i.test(letter) ? -1 : 1) * (degrees + minutes / 60 + seconds / 3600);
}

/** `hemisphere` is what the cell's heading or another column says. */
function parseDegrees(cell: string | undefined, axis: keyof typeof AXES, hemisphere?: string): number {
  const text = tidy(cell);
  if (NO_VALUE.test(text)) throw new BadRow(`it has no ${axis}`);
  const { limit, hemispheres } = AXES[axis];
  // No coordinate has thousands, so a comma is a decimal one. A leading apostrophe marks a cell as text.
  const degrees = degreesOf(text.replace(/^'/, '').replace(',', '.').replace(/^[−–]/, '-'), hemispheres);
  if (Number.isNaN(degrees))
    throw new BadRow(`the ${axis} ${quote(text)} is not a number of degrees, such as -92.94 or 47°25'38"N`);
  if (Math.abs(degrees) > limit) {
    const fault = `the ${axis} ${text} is not between -${limit} and ${limit}.`;
    if (Math.abs(degrees) <= 180) throw new SwappedRow(`${fault} Are longitude and latitude swapped?`);
    throw new BadRow(`${fault} Give degrees, not a projection's metres or feet`);
  }
  if (hemisphere === 'O') throw new BadRow('"O" may mean east or west. Write E or W');
  if (hemisphere !== hemispheres[1] || /^[NSEW]|[NSEW]$/i.test(text)) return degrees;
  // Some lists mean the minus to agree with the letter, and others to reverse it.
  if (degrees < 0)
    throw new BadRow(`the ${axis} ${text} has both a minus and "${hemisphere}". Give only one of them`);
  return -degrees;
}

export function parseLonLat(
  longitude: string | undefined,
  latitude: string | undefined,
  [eastOrWest, northOrSouth]: readonly (string | undefined)[] = [],
): Point {
  return [parseDegrees(longitude, 'longitude', eastOrWest), parseDegrees(latitude, 'latitude', northOrSouth)];
}

/** People are counted whole, so "16.361" and "16,361" both have thousands. Zero is how files say "unknown". */
export function parsePopulation(cell: string | undefined): number | null {
  const text = tidy(cell);
  if (NO_VALUE.test(text) || /^(na|nan|none|unknown)$/i.test(text)) return null;
  const grouped = /^(\d{1,3}([ .,'’])(?:\d{2,3}\2)*\d{3})(?:(?!\2)[.,]0+)?$/.exec(text);
  const digits = grouped ? grouped[1].replace(/\D/g, '') : text.replace(',', '.');
  const population = DECIMAL.test(digits) ? Number(digits) : NaN;
  if (Number.isInteger(population) && population <= MAX_POPULATION) return population > 0 ? population : null;
  throw new BadRow(`the population ${quote(text)} is not a whole number`);
}
