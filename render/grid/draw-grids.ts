import type { View } from '../../geo/view.js';
import type { Bitmap } from '../../raster/bitmap.js';
import { drawLine } from '../../raster/draw-line.js';
import { drawText } from '../../raster/draw-text.js';
import type { GridOptions } from './grid.js';
import { layOutGrids, paintedStrokes } from './layout.js';
import type { GridStyle } from './styles.js';

/** Draws the styles' lines and labels over a picture of the view. */
export function drawGrids(
  canvas: Bitmap,
  view: View,
  styles: readonly GridStyle[],
  options: GridOptions,
): void {
  const layouts = layOutGrids(view, styles, options);
  for (const { path, colour, widthPixels, opacity } of paintedStrokes(layouts, options))
    drawLine(canvas, path, colour, widthPixels, opacity);
  for (const { style, labels } of layouts) {
    for (const label of labels) drawText(canvas, label, style.ink, style.halo);
  }
}
