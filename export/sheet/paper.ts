import type { Point } from '../../geo/box.js';

export interface Paper {
  readonly name: string;
  /** The short side first. */
  readonly millimetres: Point;
}

export const A4: Paper = { name: 'A4', millimetres: [210, 297] };

export const PAPERS: readonly Paper[] = [
  { name: 'A3', millimetres: [297, 420] },
  A4,
  { name: 'A5', millimetres: [148, 210] },
  { name: 'Letter', millimetres: [215.9, 279.4] },
  { name: 'Tabloid', millimetres: [279.4, 431.8] },
];

export const MILLIMETRES_PER_INCH = 25.4;
/** Points in a millimetre. */
export const MM: number = 72 / MILLIMETRES_PER_INCH;
