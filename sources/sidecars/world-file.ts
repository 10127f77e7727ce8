import type { Affine } from '../../geo/affine.js';
import { fromPixelCentre } from '../formats/tiff/geotiff-tags.js';

/** With a decimal point or comma, and an exponent as C or Fortran writes it. */
const NUMBER = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed][+-]?\d+)?$/i;

function parseNumber(word: string): number {
  const plain = word.replace('\u2212', '-');
  const value = NUMBER.test(plain) ? Number(plain.replace(',', '.').replace(/d/i, 'e')) : NaN;
  if (!Number.isFinite(value)) {
    throw new Error(`${JSON.stringify(word.slice(0, 40))} is not a plain number, such as 4188958.5`);
  }
  return value;
}

/** Six numbers: the four terms of the matrix by columns, then the centre of the first pixel. */
export function parseWorldFile(text: string): Affine {
  const lines = text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean);
  // Some programs add remarks after the sixth line.
  const words = lines.length === 1 ? lines[0].split(/\s+/) : lines.slice(0, 6);
  const numbers = words.map(parseNumber);
  if (numbers.length !== 6)
    throw new Error(`it has ${numbers.length} numbers, and a world file has six, one on each line`);
  if (NUMBER.test(lines[6] ?? '') && lines.length > 6 && parseNumber(lines[6]) !== 0) {
    throw new Error('it has more than six numbers, and a world file has six');
  }
  const [a, c, b, d, x, y] = numbers;
  if (!(Math.abs(a * d - b * c) > 0)) throw new Error('it gives the pixels no size: see lines 1 and 4');
  return fromPixelCentre([x, a, b, y, c, d]);
}
