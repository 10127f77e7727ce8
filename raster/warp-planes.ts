// The warp for JPEG maps of JPEG tiles, which never leaves YCbCr.
import { kernel, reserveBytes } from './kernel.js';
import { chooseLanczosWeights } from './lanczos-weights.js';
import type { Planes } from './planes.js';
import { MAX_CELL_PIXELS, meanStepsOf, type WarpCell, type WarpSource } from './warp.js';
import { type Piece, WINDOW_STRIDE } from './window.js';

/** In source pixels for each target pixel. The kernel gathers eight pixels from 16 bytes of three rows. */
const LARGEST_STEP = { along: 1.99, across: 0.14, down: 4 };
/** The edge pixels are repeated this far. A chroma sample lies up to half a step down from its pixel. */
const MARGIN = 4;
const WINDOW_ROWS = MAX_CELL_PIXELS + 64;
/** The three planes' windows lie side by side. */
const WINDOW_BYTES = WINDOW_STRIDE / 3;

const windows = reserveBytes(WINDOW_STRIDE * WINDOW_ROWS).byteOffset;
const geometryBytes = reserveBytes(12 * 8);
const geometry = new Float64Array(geometryBytes.buffer, geometryBytes.byteOffset, 12);

/** True where the target's rows run nearly along the source's: in any north-up map of north-up imagery. */
export function suitsPlanes({ corners: [nw, ne, sw, se], width, height }: WarpCell): boolean {
  const suitsRow = (west: readonly number[], east: readonly number[]): boolean =>
    east[0] > west[0] &&
    east[0] - west[0] <= LARGEST_STEP.along * width &&
    Math.abs(east[1] - west[1]) <= LARGEST_STEP.across * width;
  const down = Math.max(
    Math.abs(sw[0] - nw[0]),
    Math.abs(sw[1] - nw[1]),
    Math.abs(se[0] - ne[0]),
    Math.abs(se[1] - ne[1]),
  );
  return suitsRow(nw, ne) && suitsRow(sw, se) && down <= LARGEST_STEP.down * height;
}

/**
 * Like a bilinear or a Lanczos `warp`. The cell must suit planes, and the pieces must be in reading order, start at even positions
 * and fill the rectangle around them.
 */
export function warpPlanes(
  target: Planes,
  cell: WarpCell,
  pieces: readonly Piece<Planes>[],
  { clip, reach = 0, resampling }: Omit<WarpSource, 'pieces'>,
): void {
  const [[x0, y0], [x1, y1], [x2, y2], [x3, y3]] = cell.corners;
  const first = pieces[0];
  const last = pieces[pieces.length - 1];
  const evenBelow = (position: number): number => 2 * Math.floor(position / 2);
  // What is read of the source: the cell and a margin, as far as the pieces go.
  const left = Math.max(evenBelow(Math.min(x0, x2) - MARGIN), first.left);
  const top = Math.max(evenBelow(Math.min(y0, y1, y2, y3) - MARGIN), first.top);
  const right = Math.min(evenBelow(Math.max(x1, x3) + MARGIN + 2), last.left + last.pixels.width);
  const bottom = Math.min(evenBelow(Math.max(y0, y1, y2, y3) + MARGIN + 2), last.top + last.pixels.height);
  if (left >= right || top >= bottom) return;

  for (let plane = 0; plane < 3; plane++) {
    const shift = plane === 0 ? 0 : 1;
    const margin = (2 * MARGIN) >> shift;
    const origin = windows + plane * WINDOW_BYTES + margin * (WINDOW_STRIDE + 1);
    for (const { pixels, left: pieceLeft, top: pieceTop } of pieces) {
      const fromX = Math.max(left, pieceLeft);
      const fromY = Math.max(top, pieceTop);
      const width = (Math.min(right, pieceLeft + pixels.width) - fromX + shift) >> shift;
      const height = (Math.min(bottom, pieceTop + pixels.height) - fromY + shift) >> shift;
      if (width <= 0 || height <= 0) continue;
      const stride = (2 * pixels.chromaWidth) >> shift;
      const start = pixels.data.byteOffset + shift * (3 + plane) * pixels.chromaWidth * pixels.chromaHeight;
      const from = start + ((fromY - pieceTop) >> shift) * stride + ((fromX - pieceLeft) >> shift);
      kernel.copyPlane(
        from,
        stride,
        origin + ((fromY - top) >> shift) * WINDOW_STRIDE + ((fromX - left) >> shift),
        WINDOW_STRIDE,
        width,
        height,
      );
    }
    kernel.extendEdges(
      origin,
      WINDOW_STRIDE,
      (right - left + shift) >> shift,
      (bottom - top + shift) >> shift,
      margin,
    );
  }

  const positions = [
    x0,
    y0,
    x1,
    y1,
    x2,
    y2,
    x3,
    y3,
    clip.minX - reach,
    clip.minY - reach,
    clip.maxX + reach,
    clip.maxY + reach,
  ];
  for (let index = 0; index < positions.length; index++)
    geometry[index] = positions[index] - (index % 2 === 0 ? left : top) + 2 * MARGIN;
  const isLanczos = resampling === 'lanczos';
  if (isLanczos) chooseLanczosWeights(...meanStepsOf(cell));
  const { data, chromaWidth, chromaHeight } = target;
  kernel.warpPlanes(
    windows,
    WINDOW_BYTES,
    data.byteOffset,
    chromaWidth,
    chromaHeight,
    cell.left,
    cell.top,
    cell.width,
    cell.height,
    geometryBytes.byteOffset,
    isLanczos ? bottom - top + 4 * MARGIN : 0,
  );
}
