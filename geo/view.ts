// Converts between a picture's pixels and its coordinates.
import type { Box, Point } from './box.js';
import type { Crs } from './crs.js';

/** A picture of a box. The box is the outer edge of the pixels, which need not be square. */
export interface View {
  readonly crs: Crs;
  readonly box: Box;
  readonly width: number;
  readonly height: number;
}

export function pixelToCrs({ box, width, height }: View, [column, row]: Point): Point {
  return [
    box.minX + ((box.maxX - box.minX) * column) / width,
    box.maxY - ((box.maxY - box.minY) * row) / height,
  ];
}

export function crsToPixel({ box, width, height }: View, [x, y]: Point): Point {
  return [
    ((x - box.minX) * width) / (box.maxX - box.minX),
    ((box.maxY - y) * height) / (box.maxY - box.minY),
  ];
}

/** The size of a pixel in the system's own metres, which Web Mercator and degrees inflate off the equator. */
export function nominalMetresPerPixel({ crs, box, width }: View): number {
  return ((box.maxX - box.minX) / width) * crs.metresPerUnit;
}
