import type { Point } from './box.js';

/**
 * x = t[0] + column * t[1] + row * t[2], and y = t[3] + column * t[4] + row * t[5], as in GDAL.
 * Pixel (0, 0) is the outer corner of the first pixel, not its centre.
 */
export type Affine = readonly [number, number, number, number, number, number];

export function applyAffine(t: Affine, [column, row]: Point): Point {
  return [t[0] + column * t[1] + row * t[2], t[3] + column * t[4] + row * t[5]];
}

export function invertAffine([x0, a, b, y0, c, d]: Affine): Affine {
  const determinant = a * d - b * c;
  return [
    (b * y0 - d * x0) / determinant,
    d / determinant,
    -b / determinant,
    (c * x0 - a * y0) / determinant,
    -c / determinant,
    a / determinant,
  ];
}
