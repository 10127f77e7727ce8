// Fits the lines and labels of several grids on one map.
import { boxOfSize, grow, intersection } from '../../geo/box.js';
import type { View } from '../../geo/view.js';
import { BoxIndex } from './box-index.js';
import { footprintOf } from './footprint.js';
import { graticule } from './graticule.js';
import type { GridOptions, Path } from './grid.js';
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
export function layOutGrids(view: View, styles: readonly GridStyle[], options: GridOptions): GridLayout[] {
  // In half pixels, so that fractional resolutions share their glyph masks.
  const fontPixels = Math.round(2 * FONT_PIXELS * options.symbolScale) / 2;
  const margin = options.tiled ? Math.ceil(TILE_MARGIN_EMS * fontPixels) : 0;
  const sheet = widened(view, margin);
  const ground = styles.length > 0 && footprintOf(sheet);
  if (!ground) return [];
  const grids = GRIDS.flatMap(({ kind, build }) => {
    const style = styles.findLast((style) => style.kind === kind);
    return style ? [{ style, ...build(sheet, ground, options) }] : [];
  });
  const frame = boxOfSize(view);
  const labelsOfGrids = (options.tiled ? labelsOnGround : labelsAtEdges)(grids, sheet, fontPixels).map(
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
    const strokes: GridLayout['strokes'][number][] = [];
    for (const { role, paths } of lines) {
      if (role === 'guide') continue;
      const widthPixels = WIDTH_PIXELS[role] * options.symbolScale;
      for (const onSheet of paths) {
        const whole: Path = onSheet.map(([x, y]) => [x - margin, y - margin]);
        for (const path of pathAvoiding(whole, labelBoxes)) strokes.push({ path, widthPixels });
      }
    }
    return { style, strokes, labels: labelsOfGrids[index] };
  });
}
