import { type Box, grow, isSameBox } from '../geo/box.js';
import type { MeshCell } from '../geo/mesh.js';
import type { TileMask } from './tile-masks.js';
import type { WarpStep } from './warp-steps.js';

/** In source pixels. A centre this near the line between two pixels counts for both, since the kernel may round it either way. */
const ROUNDING_PIXELS = 2 ** -20;

/** Pixels in one row of the map. `to` is the column after the last. */
export interface Run {
  readonly row: number;
  readonly from: number;
  readonly to: number;
}

/**
 * The kernel rounds its step like this (raster/assembly/fixed-point.ts), and so strays a little along a row. Straying
 * with it keeps a year from showing at a pixel that a later year with the very same edge has just missed.
 */
function asFixedPoint(step: number): number {
  return Math.floor(step * 2 ** 21 + 0.5) / 2 ** 21;
}

/** The pixel at a position. Past the clip, a warp carries the edge's pixels outward. */
function pixelAt(position: number, min: number, max: number): number {
  return Math.floor(position < min ? min : position < max ? position : max - ROUNDING_PIXELS);
}

function isSameCell(a: MeshCell, b: MeshCell): boolean {
  const isSameRect = a.left === b.left && a.top === b.top && a.width === b.width && a.height === b.height;
  return (
    isSameRect && a.corners.every(([x, y], index) => x === b.corners[index][0] && y === b.corners[index][1])
  );
}

/** Tells which of the map's pixels a step may draw: those whose centre lies on a source pixel with data, as in `warp`. */
export class StepMask {
  private readonly cell: MeshCell;
  private readonly clip: Box;
  private readonly reached: Box;
  /** The centres of a row's pixels lie on a line in the source. This is where that of the map's column 0 lies. */
  private startX = 0;
  private startY = 0;
  /** The move along that line for each column. */
  private stepX = 0;
  private stepY = 0;

  /** The masks are those of the step's tiles. */
  constructor(
    { cell, clip, reach }: WarpStep,
    private readonly masks: readonly TileMask[],
  ) {
    this.cell = cell;
    this.clip = clip;
    this.reached = grow(clip, reach);
  }

  /** True if the two give the same answer for every pixel. */
  equals(other: StepMask): boolean {
    return (
      isSameCell(this.cell, other.cell) &&
      isSameBox(this.clip, other.clip) &&
      isSameBox(this.reached, other.reached) &&
      this.masks.length === other.masks.length &&
      this.masks.every((mask, index) => mask.equals(other.masks[index]))
    );
  }

  touches(row: number, from: number, to: number): boolean {
    this.moveTo(row);
    return this.firstIn(from, to) !== undefined;
  }

  /** The run from the first pixel that may be drawn to the last. */
  trim({ row, from, to }: Run): Run | undefined {
    this.moveTo(row);
    const first = this.firstIn(from, to);
    if (first === undefined) return undefined;
    return { row, from: first, to: (this.lastIn(first, to) ?? first) + 1 };
  }

  private moveTo(row: number): void {
    const { left, top, width, height, corners } = this.cell;
    const down = (row - top + 0.5) / height;
    const westX = corners[0][0] + (corners[2][0] - corners[0][0]) * down;
    const westY = corners[0][1] + (corners[2][1] - corners[0][1]) * down;
    const stepX = (corners[1][0] + (corners[3][0] - corners[1][0]) * down - westX) / width;
    const stepY = (corners[1][1] + (corners[3][1] - corners[1][1]) * down - westY) / width;
    this.stepX = asFixedPoint(stepX);
    this.stepY = asFixedPoint(stepY);
    this.startX = westX + stepX / 2 - left * this.stepX;
    this.startY = westY + stepY / 2 - left * this.stepY;
  }

  private firstIn(from: number, to: number): number | undefined {
    if (!this.hasDataAround(from, to)) return undefined;
    if (to - from === 1 || this.hasDataAround(from, from + 1)) return from;
    const middle = (from + to) >> 1;
    return this.firstIn(from, middle) ?? this.firstIn(middle, to);
  }

  private lastIn(from: number, to: number): number | undefined {
    if (!this.hasDataAround(from, to)) return undefined;
    if (to - from === 1 || this.hasDataAround(to - 1, to)) return to - 1;
    const middle = (from + to) >> 1;
    return this.lastIn(middle, to) ?? this.lastIn(from, middle);
  }

  /** Looks at the whole box around those columns' part of the line, so one look clears a long run of empty ground. */
  private hasDataAround(from: number, to: number): boolean {
    const { clip, reached, startX, startY, stepX, stepY } = this;
    const last = to - 1;
    const minX = startX + stepX * (stepX < 0 ? last : from);
    const minY = startY + stepY * (stepY < 0 ? last : from);
    const maxX = startX + stepX * (stepX < 0 ? from : last);
    const maxY = startY + stepY * (stepY < 0 ? from : last);
    if (maxX < reached.minX || maxY < reached.minY || minX > reached.maxX || minY > reached.maxY)
      return false;
    const left = pixelAt(minX - ROUNDING_PIXELS, clip.minX, clip.maxX);
    const top = pixelAt(minY - ROUNDING_PIXELS, clip.minY, clip.maxY);
    const right = pixelAt(maxX + ROUNDING_PIXELS, clip.minX, clip.maxX);
    const bottom = pixelAt(maxY + ROUNDING_PIXELS, clip.minY, clip.maxY);
    for (const mask of this.masks) if (mask.hasDataIn(left, top, right, bottom)) return true;
    return false;
  }
}
