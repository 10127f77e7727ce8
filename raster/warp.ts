import type { Bitmap, PixelRect } from './bitmap.js';
import { addressOf, borrowBitmap, copyPixels, isResident, kernel, reserveBytes } from './kernel.js';
import { chooseLanczosWeights } from './lanczos-weights.js';
import { filledWindow, isOpaqueIn, type Piece, stitch, transposedWindow } from './window.js';

/** In the order of the kernel's method numbers. */
const RESAMPLINGS = ['nearest', 'bilinear', 'bicubic', 'lanczos'] as const;
export type Resampling = (typeof RESAMPLINGS)[number];

/** The most pixels that a cell may span either way, in the target and in the source. */
export const MAX_CELL_PIXELS = 400;
/** Lanczos reads four pixels beyond a position. */
export const WINDOW_MARGIN_PIXELS = 4;

type SourcePixel = readonly [x: number, y: number];

/** A target rectangle, and where its corners (in reading order) lie in the source. */
export interface WarpCell extends PixelRect {
  readonly corners: readonly SourcePixel[];
}

export interface WarpSource {
  /** They must not overlap. The plane is empty between them. */
  readonly pieces: readonly Piece[];
  /** Nothing is drawn from outside this box, in source pixels. */
  readonly clip: {
    readonly minX: number;
    readonly minY: number;
    readonly maxX: number;
    readonly maxY: number;
  };
  /** How many source pixels (at most 1) the clip's edge pixels are carried outward. */
  readonly reach?: number;
  readonly resampling: Resampling;
}

const staged = borrowBitmap(MAX_CELL_PIXELS, MAX_CELL_PIXELS);
const geometryBytes = reserveBytes(13 * 8);
const geometry = new Float64Array(geometryBytes.buffer, geometryBytes.byteOffset, 13);

/** From one target pixel to the next, along its row and down its column, at the cell's middle. */
export function meanStepsOf({
  corners: [nw, ne, sw, se],
  width,
  height,
}: WarpCell): [along: number[], down: number[]] {
  const along = [0, 1].map((axis) => (ne[axis] - nw[axis] + se[axis] - sw[axis]) / (2 * width));
  const down = [0, 1].map((axis) => (sw[axis] - nw[axis] + se[axis] - ne[axis]) / (2 * height));
  return [along, down];
}

/** `inner` is the part of the stitched window that the target's pixels lie in. */
function prepareLanczos(cell: WarpCell, window: PixelRect, inner: PixelRect): void {
  const [along, down] = meanStepsOf(cell);
  const filled = filledWindow(window);
  const hasHoles = !filled.isOpaque || !isOpaqueIn(inner);
  const isSteep = Math.abs(along[1]) > Math.abs(along[0]);
  if (isSteep) {
    chooseLanczosWeights(along.toReversed(), down.toReversed());
    kernel.setLanczosWindow(transposedWindow(filled.address, window), window.width, true, hasHoles);
  } else {
    chooseLanczosWeights(along, down);
    kernel.setLanczosWindow(filled.address, window.height, false, hasHoles);
  }
}

/**
 * Resamples the source over the cell's part of the target. Positions are interpolated between the
 * corners. Empty source pixels take no part: a target pixel is drawn when the source pixel under its
 * centre has data, from those neighbours that have data. So edges stay crisp, and never darken or ring.
 * Beside translucent pixels, bicubic and Lanczos give way to bilinear.
 */
export function warp(target: Bitmap, cell: WarpCell, source: WarpSource): void {
  const { clip, reach = 0 } = source;
  const [[x0, y0], [x1, y1], [x2, y2], [x3, y3]] = cell.corners;
  const minX = Math.min(x0, x1, x2, x3);
  const maxX = Math.max(x0, x1, x2, x3);
  const minY = Math.min(y0, y1, y2, y3);
  const maxY = Math.max(y0, y1, y2, y3);
  if (!(Math.max(maxX - minX, maxY - minY, cell.width, cell.height) <= MAX_CELL_PIXELS + 1e-6)) {
    throw new RangeError(`A warp cell spans more than ${MAX_CELL_PIXELS} pixels`);
  }
  const visible = {
    minX: Math.max(clip.minX, minX - reach),
    minY: Math.max(clip.minY, minY - reach),
    maxX: Math.min(clip.maxX, maxX + reach),
    maxY: Math.min(clip.maxY, maxY + reach),
  };
  if (visible.minX > visible.maxX || visible.minY > visible.maxY) return;

  const left = Math.floor(visible.minX) - WINDOW_MARGIN_PIXELS;
  const top = Math.floor(visible.minY) - WINDOW_MARGIN_PIXELS;
  const width = Math.ceil(visible.maxX) + WINDOW_MARGIN_PIXELS - left;
  const height = Math.ceil(visible.maxY) + WINDOW_MARGIN_PIXELS - top;
  const window = { left, top, width, height };
  const stitched = stitch(source.pieces, window);
  if (source.resampling === 'lanczos') {
    const margin = WINDOW_MARGIN_PIXELS;
    prepareLanczos(cell, window, {
      left: margin,
      top: margin,
      width: width - 2 * margin,
      height: height - 2 * margin,
    });
  }

  // A side that the clip does not cut is set just outside the cell, so rounding cannot drop a pixel.
  const slack = 0.01;
  [
    ...cell.corners,
    [Math.max(clip.minX, visible.minX - slack), Math.max(clip.minY, visible.minY - slack)],
    [Math.min(clip.maxX, visible.maxX + slack), Math.min(clip.maxY, visible.maxY + slack)],
  ].forEach(([x, y], index) => {
    geometry[2 * index] = x - left;
    geometry[2 * index + 1] = y - top;
  });
  geometry[12] = reach;

  const inPlace = isResident(target);
  const origin = { left: 0, top: 0 };
  if (!inPlace) copyPixels(target, cell, staged, origin);
  kernel.warp(
    stitched,
    inPlace ? addressOf(target, cell.left, cell.top) : addressOf(staged, 0, 0),
    (inPlace ? target : staged).width * 4,
    cell.width,
    cell.height,
    geometryBytes.byteOffset,
    RESAMPLINGS.indexOf(source.resampling),
  );
  if (!inPlace) copyPixels(staged, { ...origin, width: cell.width, height: cell.height }, target, cell);
}
