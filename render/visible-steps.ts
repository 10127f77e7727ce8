// Cuts a warp down to where it can show through the gaps. So tiles that are covered, or that are known to be empty
// under the gaps, are neither read nor decoded.
import { boxAround, grow } from '../geo/box.js';
import { columnsIn, halvesOf, partOfCell, type TargetRect } from '../geo/mesh.js';
import { tileKey, tilesOver } from '../geo/tile-grid.js';
import { WINDOW_MARGIN_PIXELS } from '../raster/warp.js';
import type { Gaps } from './gaps.js';
import { type Run, StepMask } from './step-mask.js';
import type { PiecesByKey } from './tile-cache.js';
import { solidMaskOf, type TileMasks } from './tile-masks.js';
import type { WarpStep } from './warp-steps.js';

/** A smaller warp costs little more than its setting up. */
const SMALL_PIXELS = 2048;
/** A cell is halved while less than this share of it is wanted. */
const LEAST_SHARE = 0.5;

/** The step's pixels that lie in a gap and, in the source, within its reach. From the top down. */
function gapRunsOf({ cell, clip, reach }: WarpStep, gaps: Gaps): Run[] {
  const box = grow(clip, reach);
  const runs: Run[] = [];
  for (let row = cell.top; row < cell.top + cell.height; row++) {
    const [left, right] = columnsIn(cell, row, box);
    gaps.visitRow(row, left, right, (from, to) => runs.push({ row, from, to }));
  }
  return runs;
}

function runsIn({ left, top, width, height }: TargetRect, runs: readonly Run[]): Run[] {
  const inside: Run[] = [];
  for (const run of runs) {
    const from = Math.max(run.from, left);
    const to = Math.min(run.to, left + width);
    if (from < to && run.row >= top && run.row < top + height) inside.push({ row: run.row, from, to });
  }
  return inside;
}

/** Rectangles that hold all of the runs, and not much else. They do not overlap. */
function rectsAround(runs: readonly Run[]): TargetRect[] {
  if (runs.length === 0) return [];
  let left = Infinity;
  let right = 0;
  let wanted = 0;
  for (const { from, to } of runs) {
    left = Math.min(left, from);
    right = Math.max(right, to);
    wanted += to - from;
  }
  const top = runs[0].row;
  const rect = { left, top, width: right - left, height: runs[runs.length - 1].row + 1 - top };
  const pixels = rect.width * rect.height;
  if (pixels <= SMALL_PIXELS || wanted >= LEAST_SHARE * pixels) return [rect];
  return halvesOf(rect, rect.width > rect.height).flatMap((half) => rectsAround(runsIn(half, runs)));
}

function partOfStep(step: WarpStep, rect: TargetRect): WarpStep {
  const { level, tiles } = step;
  const cell = partOfCell(step.cell, rect);
  const window = grow(boxAround(cell.corners), WINDOW_MARGIN_PIXELS);
  const read = new Set(tilesOver(level.number, window, level).map(tileKey));
  return { ...step, cell, tiles: tiles.filter(({ address }) => read.has(tileKey(address))) };
}

/**
 * A step is cut twice: before its tiles are read, and when they are there. Where a cell is cut changes how its pixels
 * are rounded. So the first cut ignores the masks, which only drop parts that would draw nothing, and a map has the
 * same bytes whichever masks were known.
 */
export class VisibleSteps {
  /** Both cuts ask a mask of the whole step, so that they agree on every pixel. */
  private readonly stepsByPart = new WeakMap<WarpStep, WarpStep>();
  /**
   * For each place on the map, the last step there that showed nowhere. Gaps only shrink, so its like in a lower rank
   * cannot show either. Years that were cut to one outline then need no search.
   */
  private readonly hiddenByPlace = new Map<string, StepMask>();

  constructor(
    private readonly gaps: Gaps,
    private readonly masks: TileMasks,
  ) {}

  partsToRead(step: WarpStep): WarpStep[] {
    const { gaps } = this;
    if (!gaps.touches(step.cell)) return [];
    const masks = step.tiles.map(
      ({ key, address }) => this.masks.get(key) ?? solidMaskOf(address, step.level),
    );
    const mask = new StepMask(step, masks);
    const showsIn = (rect: TargetRect): boolean =>
      gaps.some(rect, (row, from, to) => mask.touches(row, from, to));
    const place = `${step.cell.left},${step.cell.top}`;
    if (this.hiddenByPlace.get(place)?.equals(mask)) return [];
    if (!showsIn(step.cell)) {
      this.hiddenByPlace.set(place, mask);
      return [];
    }
    const rects = rectsAround(gapRunsOf(step, gaps)).filter(showsIn);
    const parts = rects.map((rect) => partOfStep(step, rect));
    for (const part of parts) this.stepsByPart.set(part, step);
    return parts;
  }

  partsToDraw(part: WarpStep, piecesByKey: PiecesByKey): WarpStep[] {
    const masks = part.tiles.map(({ key }) => this.masks.learn(key, piecesByKey.get(key) ?? []));
    const mask = new StepMask(this.stepsByPart.get(part) ?? part, masks);
    const shown: Run[] = [];
    for (const run of gapRunsOf(part, this.gaps)) {
      const trimmed = mask.trim(run);
      if (trimmed) shown.push(trimmed);
    }
    return rectsAround(shown).map((rect) => partOfStep(part, rect));
  }
}
