// Converts between a picture's pixels and its coordinates.
import { type Box, boxAround, grow, type Point } from './box.js';
import { type Crs, LON_LAT } from './crs.js';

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

export function viewOfPixel(view: View, [column, row]: Point): View {
  const [minX, maxY] = pixelToCrs(view, [column, row]);
  const [maxX, minY] = pixelToCrs(view, [column + 1, row + 1]);
  return { crs: view.crs, box: { minX, minY, maxX, maxY }, width: 1, height: 1 };
}

/** One pixel, a tenth of a millimetre wide. */
export function viewOfPoint(lonLat: Point): View {
  return { crs: LON_LAT, box: grow(boxAround([lonLat]), 5e-10), width: 1, height: 1 };
}
