// Writes each grid line's value where the line meets the margin.
import { boxOfSize } from '../../geo/box.js';
import type { View } from '../../geo/view.js';
import type { Grid } from '../../render/grid/grid.js';
import { clipPath } from '../../render/grid/paths.js';
import type { PageRect, Pdf } from '../../render/pdf/geospatial-page.js';
import type { Lettering } from './lettering.js';
import { MM } from './paper.js';

const FONT_POINTS = 6.5;
const CAP_POINTS = 0.73 * FONT_POINTS;
const TICK = 1.2 * MM;
const GAP = 0.6 * MM;

/** The axis that runs across each edge, and whether the edge is at its far end: top, left, bottom, right. */
const EDGES = [
  { axis: 1, isFar: false },
  { axis: 0, isFar: false },
  { axis: 1, isFar: true },
  { axis: 0, isFar: true },
];

type Edge = (typeof EDGES)[number];

/** In pixels along the edge. A line that only grazes it is left out, since its label would mislead. */
function crossingsOf(
  { lines }: Grid,
  view: View,
  { axis, isFar }: Edge,
): { label: string; pixels: number }[] {
  const edgeAt = isFar ? [view.width, view.height][axis] : 0;
  return lines.flatMap(({ label, paths }) =>
    paths
      .flatMap((path) => clipPath(path, boxOfSize(view)))
      .flatMap((part) => [part, part.toReversed()])
      .flatMap(([end, next]) => {
        const isAcross = Math.abs(next[axis] - end[axis]) > Math.abs(next[1 - axis] - end[1 - axis]);
        return label && isAcross && Math.abs(end[axis] - edgeAt) < 1e-6
          ? [{ label, pixels: end[1 - axis] }]
          : [];
      }),
  );
}

/** One grid takes all four edges. Of two, the first takes the top and the left. */
export function addMarginLabels(
  pdf: Pdf,
  lettering: Lettering,
  frame: PageRect,
  view: View,
  grids: readonly Grid[],
): void {
  const pointsPerPixel = frame.width / view.width;
  for (const edge of grids.length > 0 ? EDGES : []) {
    const { axis, isFar } = edge;
    // Turned so that every edge runs from left to right, with the map below a near edge and above a far one.
    pdf.save();
    if (axis === 1) pdf.translate(frame.left, frame.top + (isFar ? frame.height : 0));
    else pdf.translate(frame.left + (isFar ? frame.width : 0), frame.top + frame.height).rotate(-90);
    const taken: number[][] = [];
    for (const { label, pixels } of crossingsOf(grids[isFar ? grids.length - 1 : 0], view, edge)) {
      const middle = (axis === 1 ? pixels : view.height - pixels) * pointsPerPixel;
      const half = lettering.widthOf(label, FONT_POINTS) / 2 + GAP;
      if (taken.some(([from, to]) => from < middle + half && middle - half < to)) continue;
      taken.push([middle - half, middle + half]);
      pdf
        .moveTo(middle, 0)
        .lineTo(middle, isFar ? TICK : -TICK)
        .stroke();
      lettering.write(label, [middle, isFar ? TICK + GAP + CAP_POINTS : -TICK - GAP], FONT_POINTS, 0.5);
    }
    pdf.restore();
  }
}
