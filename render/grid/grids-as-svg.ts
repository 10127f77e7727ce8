import type { View } from '../../geo/view.js';
import { textAsSvgPath } from '../../raster/font.js';
import { HALO_EMS } from '../../raster/glyph-mask.js';
import type { GridOptions } from './grid.js';
import { type GridLayout, layOutGrids } from './layout.js';
import type { GridStyle } from './styles.js';

function rounded(pixels: number): number {
  return Number(pixels.toFixed(2));
}

function linesAsSvg({ style, strokes }: GridLayout): string {
  const lines = strokes.map(({ path, widthPixels }) => {
    const points = path.map((point) => point.map(rounded).join(' ')).join('L');
    return `<path stroke-width="${rounded(widthPixels)}" d="M${points}"/>`;
  });
  return `<g fill="none" stroke="rgb(${style.colour})">${lines.join('')}</g>`;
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
  const content = [...layouts.map(linesAsSvg), ...layouts.map(labelsAsSvg)].join('');
  return `<g stroke-linejoin="round" stroke-linecap="butt">${content}</g>`;
}
