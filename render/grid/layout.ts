// Fits the lines and labels of several grids on one map.
import { boxOfSize, grow, intersection } from '../../geo/box.js';
import type { View } from '../../geo/view.js';
import type { Rgb } from '../../raster/bitmap.js';
import { BoxIndex } from './box-index.js';
import { footprintOf } from './footprint.js';
import { graticule } from './graticule.js';
import type { Grid, GridLine, GridOptions, Path } from './grid.js';
import { type Label, labelsAtEdges, labelsOnGround } from './labels.js';
import { pathAvoiding } from './paths.js';
import type { GridStyle } from './styles.js';
import { utmGrid } from './utm-grid.js';

/** One style's lines and labels in the view's pixels, ready for a bitmap or for SVG. */
export interface GridLayout {
  readonly style: GridStyle;
  readonly strokes: readonly { readonly path: Path; readonly widthPixels: number }[];
  readonly labels: readonly Label[];
}

export interface PaintedStroke {
  readonly path: Path;
  readonly widthPixels: number;
  readonly colour: Rgb;
  readonly opacity: number;
}

const CASING = { widthPixels: 1.5, opacity: 0.6 };
const FONT_PIXELS = 11;
const WIDTH_PIXELS = { line: 1.25, boundary: 2.5 };
/** One and a half of the longest label: one that touches a tile, and a rival that touches it. */
const TILE_MARGIN_EMS = 16;

const GRIDS = [
  { kind: 'utm', build: utmGrid },
  { kind: 'geographic', build: graticule },
] as const;

function widened({ crs, box, width, height }: View, pixels: number): View {
  const margins = [((box.maxX - box.minX) / width) * pixels, ((box.maxY - box.minY) / height) * pixels];
  return {
    crs,
    box: grow(box, margins[0], margins[1]),
    width: width + 2 * pixels,
    height: height + 2 * pixels,
  };
}

/** Of several styles of one kind, whose lines would coincide, the last is used. */
export function buildGrids(
  view: View,
  styles: readonly GridStyle[],
  options: GridOptions,
): (Grid & { readonly style: GridStyle })[] {
  const ground = styles.length > 0 && footprintOf(view);
  if (!ground) return [];
  return GRIDS.flatMap(({ kind, build }) => {
    const style = styles.findLast((style) => style.kind === kind);
    return style ? [{ style, ...build(view, ground, options) }] : [];
  });
}

export function strokesOf(lines: readonly GridLine[], { symbolScale }: GridOptions): GridLayout['strokes'] {
  return lines.flatMap(({ role, paths }) =>
    role === 'guide' ? [] : paths.map((path) => ({ path, widthPixels: WIDTH_PIXELS[role] * symbolScale })),
  );
}

/** In the order to draw them: all casings first, so that lines cross cleanly. */
export function paintedStrokes(
  layouts: readonly Pick<GridLayout, 'style' | 'strokes'>[],
  { symbolScale }: GridOptions,
): PaintedStroke[] {
  const casings = layouts.flatMap(({ style, strokes }) =>
    strokes.map(({ path, widthPixels }) => ({
      path,
      widthPixels: widthPixels + CASING.widthPixels * symbolScale,
      colour: style.casing,
      opacity: CASING.opacity,
    })),
  );
  const lines = layouts.flatMap(({ style: { colour }, strokes }) =>
    strokes.map(({ path, widthPixels }) => ({ path, widthPixels, colour, opacity: 1 })),
  );
  return [...casings, ...lines];
}

export function layOutGrids(view: View, styles: readonly GridStyle[], options: GridOptions): GridLayout[] {
  // In half pixels, so that fractional resolutions share their glyph masks.
  const fontPixels = Math.round(2 * FONT_PIXELS * options.symbolScale) / 2;
  const margin = options.tiled ? Math.ceil(TILE_MARGIN_EMS * fontPixels) : 0;
  const padded = widened(view, margin);
  const grids = buildGrids(padded, styles, options);
  const frame = boxOfSize(view);
  const labelsOfGrids = (options.tiled ? labelsOnGround : labelsAtEdges)(grids, padded, fontPixels).map(
    (labels) =>
      labels
        .map(({ text, left, baseline, box }) => ({
          text,
          fontPixels,
          left: left - margin,
          baseline: baseline - margin,
          box: {
            minX: box.minX - margin,
            minY: box.minY - margin,
            maxX: box.maxX - margin,
            maxY: box.maxY - margin,
          },
        }))
        .filter(({ box }) => intersection(grow(box, fontPixels), frame)),
  );
  const labelBoxes = new BoxIndex();
  for (const labels of labelsOfGrids) for (const { box } of labels) labelBoxes.add(box);
  return grids.map(({ style, lines }, index) => {
    const strokes = strokesOf(lines, options).flatMap(({ path: onPadded, widthPixels }) => {
      const whole: Path = onPadded.map(([x, y]) => [x - margin, y - margin]);
      return pathAvoiding(whole, labelBoxes).map((path) => ({ path, widthPixels }));
    });
    return { style, strokes, labels: labelsOfGrids[index] };
  });
}
