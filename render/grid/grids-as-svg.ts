import type { View } from '../../geo/view.js';
import { textAsSvgPath } from '../../raster/font.js';
import { HALO_EMS } from '../../raster/glyph-mask.js';
import type { GridOptions } from './grid.js';
import { type GridLayout, layOutGrids, type PaintedStroke, paintedStrokes } from './layout.js';
import type { GridStyle } from './styles.js';

function rounded(pixels: number): number {
  return Number(pixels.toFixed(2));
}

function strokeAsSvg({ path, widthPixels, colour, opacity }: PaintedStroke): string {
  const points = path.map((point) => point.map(rounded).join(' ')).join('L');
  const paint = `stroke="rgb(${colour})"${opacity < 1 ? ` stroke-opacity="${opacity}"` : ''}`;
  return `<path ${paint} stroke-width="${rounded(widthPixels)}" d="M${points}"/>`;
}

/** The halo is a path of its own, since not every reader knows `paint-order`. */
function labelsAsSvg({ style, labels }: GridLayout): string {
  const halo = `rgb(${style.halo})`;
  const groups = labels.map((label) => {
    const outlines = textAsSvgPath(label);
    const haloWidth = rounded(2 * HALO_EMS * label.fontPixels);
    return (
      `<g aria-label="${label.text}">` +
      `<path fill="${halo}" stroke="${halo}" stroke-width="${haloWidth}" d="${outlines}"/>` +
      `<path fill="rgb(${style.ink})" d="${outlines}"/></g>`
    );
  });
  return groups.join('');
}

/** What `drawGrids` draws, as an SVG group in pixel coordinates. Labels are outlines, and need no font. */
export function gridsAsSvg(view: View, styles: readonly GridStyle[], options: GridOptions): string {
  const layouts = layOutGrids(view, styles, options);
  const lines = paintedStrokes(layouts, options).map(strokeAsSvg).join('');
  const content = `<g fill="none">${lines}</g>${layouts.map(labelsAsSvg).join('')}`;
  return `<g stroke-linejoin="round" stroke-linecap="butt">${content}</g>`;
}
