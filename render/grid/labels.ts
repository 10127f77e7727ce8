import { type Box, boxOfSize, contains, grow, type Point } from '../../geo/box.js';
import type { View } from '../../geo/view.js';
import { CAP_HEIGHT_EMS, type Text, textWidth } from '../../raster/font.js';
import { BoxIndex } from './box-index.js';
import type { Grid, GridLine, Path } from './grid.js';
import { clipPath, pointAlong } from './paths.js';

export interface Label extends Text {
  /** The pixels that the label keeps to itself, halo included. */
  readonly box: Box;
}

const PADDING_EMS = 0.3;
/** Between a label's box and the picture's edge. */
const INSET_EMS = 0.2;

function labelAt(text: string, [x, y]: Point, fontPixels: number): Label {
  const halfWidth = textWidth(text, fontPixels) / 2;
  const capHeight = CAP_HEIGHT_EMS * fontPixels;
  const baseline = Math.round(y + capHeight / 2);
  const ink = { minX: x - halfWidth, minY: baseline - capHeight, maxX: x + halfWidth, maxY: baseline };
  return { text, left: ink.minX, baseline, fontPixels, box: grow(ink, PADDING_EMS * fontPixels) };
}

function halfSizeOf(text: string, fontPixels: number): Point {
  return [
    textWidth(text, fontPixels) / 2 + PADDING_EMS * fontPixels,
    (CAP_HEIGHT_EMS / 2 + PADDING_EMS) * fontPixels,
  ];
}

/** Where the centre of a label of this size can be. The half pixel is for the baseline's rounding. */
function roomFor([halfWidth, halfHeight]: Point, { width, height }: View, fontPixels: number): Box {
  const inset = INSET_EMS * fontPixels + 0.5;
  return grow(boxOfSize({ width, height }), -halfWidth - inset, -halfHeight - inset);
}

function liesAcrossOthers({ box }: Label, line: GridLine, { lines }: Grid): boolean {
  // The same easting goes on in the next band of latitudes.
  const isRival = ({ runsNorth, label }: GridLine): boolean => Boolean(runsNorth) && label !== line.label;
  const crosses = ({ paths }: GridLine): boolean => paths.some((path) => clipPath(path, box).length > 0);
  return Boolean(line.runsNorth) && lines.some((other) => isRival(other) && crosses(other));
}

/** Places for a line's label, best first: its ends at the picture's edge or, failing any, inside. */
function spotsOn(line: GridLine, text: string, view: View, fontPixels: number, side: number): Point[] {
  const halfSize = halfSizeOf(text, fontPixels);
  const room = roomFor(halfSize, view, fontPixels);
  if (room.minX > room.maxX || room.minY > room.maxY) return [];
  const ends: { spot: Point; isInside: boolean; rank: number }[] = [];
  const addStart = (part: Path, isInside: boolean): void => {
    const from = part[0];
    const to = part[part.length - 1];
    const axis = Math.abs(to[0] - from[0]) > Math.abs(to[1] - from[1]) ? 0 : 1;
    // An end inside the picture meets another line, which the label should leave whole.
    const spot = isInside ? pointAlong(part, halfSize[axis] + fontPixels / 2) : from;
    if (!spot) return;
    const share = spot[axis] / (axis === 0 ? view.width : view.height);
    // A meridian's label among those of the parallels would mislead, so a grazed edge comes second.
    const [low, high] = axis === 0 ? [room.minX, room.maxX] : [room.minY, room.maxY];
    const isGrazing = Math.min(spot[axis] - low, high - spot[axis]) > 0.01;
    ends.push({ spot, isInside, rank: side * share + (isInside ? 4 : isGrazing ? 2 : 0) });
  };
  for (const path of line.paths) {
    for (const part of clipPath(path, room)) {
      addStart(part, part[0] === path[0]);
      addStart(part.toReversed(), part.at(-1) === path.at(-1));
    }
  }
  const mayGoInside = line.role === 'guide' || ends.every(({ isInside }) => isInside);
  return ends
    .filter(({ isInside }) => mayGoInside || !isInside)
    .sort((a, b) => a.rank - b.rank)
    .map(({ spot }) => spot);
}

/** Places where a label only begins or ends on its line: at the picture's edge, or a row further in. */
function spotsBeside(line: GridLine, text: string, view: View, fontPixels: number, side: number): Point[] {
  const halfSize = halfSizeOf(text, fontPixels);
  const room = grow(roomFor(halfSize, view, fontPixels), 0.01);
  const shift = halfSize[0] - fontPixels;
  return spotsOn(line, '', view, fontPixels, side)
    .flatMap(([x, y]) => {
      const furtherIn = y + Math.sign(view.height / 2 - y) * 2.5 * fontPixels;
      return [y, furtherIn].flatMap((row) => [shift, -shift].map((by): Point => [x + by, row]));
    })
    .filter((spot) => contains(room, spot));
}

/**
 * Each grid's labels, for a picture that stands alone: the first grid's along the top and left edges and
 * the second's along the other two. A label with no room at either end of its line is left out.
 */
export function labelsAtEdges(grids: readonly Grid[], view: View, fontPixels: number): Label[][] {
  const taken = new BoxIndex();
  return grids.map((grid, index) => {
    const { lines, caption } = grid;
    const labels: Label[] = [];
    const place = (text: string, spots: readonly Point[], line?: GridLine): void => {
      for (const spot of spots) {
        const label = labelAt(text, spot, fontPixels);
        if (taken.overlapping(label.box).length > 0 || (line && liesAcrossOthers(label, line, grid)))
          continue;
        taken.add(label.box);
        labels.push(label);
        return;
      }
    };
    const side = index === 0 ? 1 : -1;
    for (const line of lines) {
      if (!line.label) continue;
      place(
        line.label,
        spotsOn(line, line.label, view, fontPixels, line.role === 'guide' ? -side : side),
        line,
      );
    }
    // Beside a zone's edge, the lines can be too near to that edge or to the picture's for a centred label.
    const northward = lines.filter(({ runsNorth }) => runsNorth);
    if (!northward.some(({ label }) => labels.some(({ text }) => text === label)))
      for (const line of northward)
        if (line.label) place(line.label, spotsBeside(line, line.label, view, fontPixels, side), line);
    if (caption) {
      const room = roomFor(halfSizeOf(caption, fontPixels), view, fontPixels);
      const corners: Point[] = [
        [room.maxX, room.maxY],
        [room.minX, room.maxY],
      ];
      place(
        caption,
        corners.filter((corner) => contains(room, corner)),
      );
    }
    return labels;
  });
}

/**
 * Each grid's labels, for a tile. A label yields to every earlier one that overlaps it, drawn or not, so
 * its fate depends on its neighbours alone and every tile that it touches decides alike.
 */
export function labelsOnGround(grids: readonly Grid[], view: View, fontPixels: number): Label[][] {
  const frame = boxOfSize(view);
  const earlier = new BoxIndex();
  return grids.map((grid) => {
    const labels: Label[] = [];
    for (const line of grid.lines) {
      const { label: text, anchors } = line;
      for (const anchor of anchors) {
        if (!text || !contains(frame, anchor)) continue;
        const label = labelAt(text, anchor, fontPixels);
        if (liesAcrossOthers(label, line, grid)) continue;
        if (earlier.overlapping(label.box).length === 0) labels.push(label);
        earlier.add(label.box);
      }
    }
    return labels;
  });
}
