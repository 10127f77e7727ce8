import type { Affine } from '../../geo/affine.js';
import { applyAffine, invertAffine } from '../../geo/affine.js';
import { type Crs, METRES_PER_DEGREE, WEB_MERCATOR } from '../../geo/crs.js';
import { type Bitmap, createBitmap, type PixelRect, packedPixels, packOpaque } from '../../raster/bitmap.js';
import type { SampleReader } from '../samples/sample-reader.js';
import type { NodataRanges } from './paint.js';

/** How to draw a band as relief. Plain data. */
export interface Relief {
  readonly band: number;
  readonly nodata?: NodataRanges;
  readonly metresPerSample: number;
  /** Of the whole image, before any clip. */
  readonly pixelToCrs: Affine;
}

/** Towards a sun in the north-west, 45 degrees up, as on printed maps and in gdaldem. */
const SUN = { east: -0.5, north: 0.5, up: Math.SQRT1_2 } as const;
const GREYS = new Uint32Array(256).map((_, grey) => packOpaque([grey, grey, grey]));

/** One pixel larger each way, as far as the image goes. */
export function withBorder(window: PixelRect, image: Pick<PixelRect, 'width' | 'height'>): PixelRect {
  const left = Math.max(window.left - 1, 0);
  const top = Math.max(window.top - 1, 0);
  const width = Math.min(window.left + window.width + 1, image.width) - left;
  const height = Math.min(window.top + window.height + 1, image.height) - top;
  return { left, top, width, height };
}

/** The window's heights with a border of one pixel, NaN where there are none. */
async function readHeights(
  reader: SampleReader,
  window: PixelRect,
  { band, nodata }: Relief,
): Promise<Float32Array> {
  const { left, top, width, height } = withBorder(window, reader.grid);
  const { values, stride, bandOffsets } = await reader.read({ left, top, width, height }, [band]);
  const [low, high] = nodata?.[0] ?? [NaN, NaN];
  const heights = new Float32Array((window.width + 2) * (window.height + 2)).fill(NaN);
  for (let row = 0; row < height; row++) {
    const start = (row + top - window.top + 1) * (window.width + 2) + left - window.left + 1;
    for (let column = 0; column < width; column++) {
      const value = values[(row * width + column) * stride + bandOffsets[0]];
      if (!(value >= low && value <= high)) heights[start + column] = value;
    }
  }
  return heights;
}

/** Ground metres in a unit east and north. Other planes are true to scale where they are used. */
function groundScale(crs: Crs, [x, y]: readonly [number, number]): [east: number, north: number] {
  const isMercator = crs.definition === WEB_MERCATOR.definition;
  if (!crs.isGeographic && !isMercator) return [crs.metresPerUnit, crs.metresPerUnit];
  const shrink = Math.cos(((isMercator ? crs.toLonLat([x, y])[1] : y) * Math.PI) / 180);
  return isMercator ? [shrink, shrink] : [METRES_PER_DEGREE * Math.max(shrink, 1e-6), METRES_PER_DEGREE];
}

/** The rise over one pixel along a line of three, from those of them that have heights; NaN with fewer than two. */
function riseAt(heights: Float32Array, at: number, step: number): number {
  const across = (heights[at + step] - heights[at - step]) / 2;
  if (!Number.isNaN(across)) return across;
  const ahead = heights[at + step] - heights[at];
  return Number.isNaN(ahead) ? heights[at] - heights[at - step] : ahead;
}

/** Horn's slope: three parallel lines, the middle one counted twice. It keeps its value up to the data's edge. */
function slopeAt(heights: Float32Array, at: number, step: number, sideStep: number): number {
  const middle = riseAt(heights, at, step) || 0;
  const sides = riseAt(heights, at - sideStep, step) + riseAt(heights, at + sideStep, step);
  return Number.isNaN(sides) ? middle : (sides + 2 * middle) / 4;
}

export async function shadeRelief(
  reader: SampleReader,
  window: PixelRect,
  relief: Relief,
  crs: Crs,
): Promise<Bitmap> {
  const heights = await readHeights(reader, window, relief);
  const bitmap = createBitmap(window.width, window.height);
  const pixels = packedPixels(bitmap);
  const [, columnsPerX, columnsPerY, , rowsPerX, rowsPerY] = invertAffine(relief.pixelToCrs);
  const stride = window.width + 2;
  for (let row = 0; row < window.height; row++) {
    const middle = applyAffine(relief.pixelToCrs, [reader.grid.width / 2, window.top + row + 0.5]);
    const [eastGain, northGain] = groundScale(crs, middle).map((metres) => relief.metresPerSample / metres);
    for (let column = 0, at = (row + 1) * stride + 1; column < window.width; column++, at++) {
      if (!Number.isFinite(heights[at])) continue;
      const perColumn = slopeAt(heights, at, 1, stride);
      const perRow = slopeAt(heights, at, stride, 1);
      const east = (perColumn * columnsPerX + perRow * rowsPerX) * eastGain;
      const north = (perColumn * columnsPerY + perRow * rowsPerY) * northGain;
      const light =
        (SUN.up - east * SUN.east - north * SUN.north) / Math.sqrt(1 + east * east + north * north);
      pixels[row * window.width + column] = GREYS[Math.round(1 + 254 * Math.max(light || 0, 0))];
    }
  }
  return bitmap;
}
