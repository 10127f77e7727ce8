import type { Point } from '../../geo/box.js';
import type { Bitmap } from '../../raster/bitmap.js';
import { drawLine } from '../../raster/draw-line.js';
import type { Overlay } from '../overlay.js';
import type { Path } from './grid.js';
import type { GridStyle } from './styles.js';

const DEFAULT_SIZE_PIXELS = 20;
const STEPS = 12;
/** How far a graticule's lines lean and sag, as a share of the swatch. */
const BEND = 0.08;

/** Two lines each way: square for a UTM grid, converging and curved for a graticule. */
export function drawLegend(canvas: Bitmap, style: GridStyle): void {
  const { width, height } = canvas;
  const lineWidth = Math.max(1, Math.round(Math.sqrt(Math.min(width, height) / DEFAULT_SIZE_PIXELS)));
  const bend = style.kind === 'geographic' ? BEND : 0;
  // On whole pixels, so that straight lines are crisp.
  const snap = (pixels: number): number => Math.round(pixels - lineWidth / 2) + lineWidth / 2;
  const along = (at: (share: number) => Point): Path =>
    Array.from({ length: STEPS + 1 }, (_, step) => at(step / STEPS));
  const paths = [-1, 1].flatMap((side) => {
    const x = snap(width * (0.5 + side * 0.22));
    const y = snap(height * (0.5 + side * 0.22));
    return [
      along((share) => [x + side * bend * width * (2 * share - 1), share * height]),
      along((share) => [share * width, y + bend * height * (0.5 - (2 * share - 1) ** 2)]),
    ];
  });
  // A legend's ground is usually white, on which a white line needs an outline.
  if (style.colour.every((channel) => channel === 255)) {
    for (const path of paths) drawLine(canvas, path, style.halo, lineWidth + 1);
  }
  for (const path of paths) drawLine(canvas, path, style.colour, lineWidth);
}

export function swatchOverlay(style: GridStyle): Overlay {
  return { identity: `swatch ${style.name}`, draw: (canvas) => drawLegend(canvas, style) };
}
