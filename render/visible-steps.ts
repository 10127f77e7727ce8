// Cuts a warp down to where it can show through the gaps, so that covered tiles are neither read nor decoded.
import { type Box, boxAround, grow } from '../geo/box.js';
import { columnsIn, halvesOf, type MeshCell, partOfCell } from '../geo/mesh.js';
import { tileKey, tilesOver } from '../geo/tile-grid.js';
import { WINDOW_MARGIN_PIXELS } from '../raster/warp.js';
import type { Gaps } from './gaps.js';
import type { WarpStep } from './warp-steps.js';

/** A smaller warp costs little more than its setting up. */
const SMALL_PIXELS = 2048;
/** A cell is halved while less than this share of it is wanted. */
const LEAST_SHARE = 0.5;

/** The parts of a cell that hold its pixels which lie in a gap and, in the source, in the box. */
function visibleCellsOf(cell: MeshCell, box: Box, gaps: Gaps): MeshCell[] {
  if (!gaps.touches(cell)) return [];
  let left = Infinity;
  let top = Infinity;
  let right = 0;
  let bottom = 0;
  let wanted = 0;
  for (let row = cell.top; row < cell.top + cell.height; row++) {
    gaps.visitRow(row, ...columnsIn(cell, row, box), (from, to) => {
      left = Math.min(left, from);
      top = Math.min(top, row);
      right = Math.max(right, to);
      bottom = row + 1;
      wanted += to - from;
    });
  }
  if (wanted === 0) return [];
  // One pixel more, for those that a warp reaches past its box to close a seam.
  left = Math.max(left - 1, cell.left);
  top = Math.max(top - 1, cell.top);
  right = Math.min(right + 1, cell.left + cell.width);
  bottom = Math.min(bottom + 1, cell.top + cell.height);
  const part = partOfCell(cell, { left, top, width: right - left, height: bottom - top });
  const pixels = part.width * part.height;
  if (pixels <= SMALL_PIXELS || wanted >= LEAST_SHARE * pixels) return [part];
  return halvesOf(part, part.width > part.height).flatMap((half) =>
    visibleCellsOf(partOfCell(part, half), box, gaps),
  );
}

export function visibleStepsOf(step: WarpStep, gaps: Gaps): WarpStep[] {
  return visibleCellsOf(step.cell, step.clip, gaps).map((cell) => {
    const read = new Set(
      tilesOver(step.level.number, grow(boxAround(cell.corners), WINDOW_MARGIN_PIXELS), step.level).map(
        tileKey,
      ),
    );
    return { ...step, cell, tiles: step.tiles.filter(({ address }) => read.has(tileKey(address))) };
  });
}
