// Collects sample values from all over an image, for percentiles and guesses.
import type { PixelRect } from '../../raster/bitmap.js';
import type { SampleReader } from '../samples/sample-reader.js';

/** Enough for a percentile, and few enough to cost little beside the import. */
const PATCHES_PER_SIDE = 8;
const PATCH_PIXELS = 64;
const SWEEP_PIXELS = 1024;
const ENOUGH_PIXELS = 1000;

/** [start, length] of evenly spread stretches, which cover a short side whole. */
function spread(length: number): [number, number][] {
  if (length <= PATCHES_PER_SIDE * PATCH_PIXELS) return [[0, length]];
  return Array.from({ length: PATCHES_PER_SIDE }, (_, index) => [
    Math.floor(((index + 0.5) * length) / PATCHES_PER_SIDE - PATCH_PIXELS / 2),
    PATCH_PIXELS,
  ]);
}

function abutting(length: number): [number, number][] {
  return Array.from({ length: Math.ceil(length / SWEEP_PIXELS) }, (_, index) => [
    index * SWEEP_PIXELS,
    Math.min(SWEEP_PIXELS, length - index * SWEEP_PIXELS),
  ]);
}

function windowsOf({ grid }: SampleReader, divide: typeof spread): PixelRect[] {
  return divide(grid.height).flatMap(([top, height]) =>
    divide(grid.width).map(([left, width]) => ({ left, top, width, height })),
  );
}

/** A band's values are its samples times the scale, plus the offset. */
export interface BandScale {
  readonly scale: number;
  readonly offset: number;
}

/** What to look at: the values of `bands` in the pixels that count. */
interface Survey {
  readonly bands: readonly number[];
  /** One for each band. `counts` sees the plain samples. */
  readonly scales?: readonly BandScale[];
  /** Pixels where this band is zero do not count; nor do those where the mask is. */
  readonly alphaBand?: number;
  readonly mask?: SampleReader;
  readonly counts: (pixel: readonly number[]) => boolean;
}

async function collect(
  reader: SampleReader,
  window: PixelRect,
  { bands, scales, alphaBand, mask, counts }: Survey,
  found: number[],
): Promise<void> {
  const { values, stride, bandOffsets } = await reader.read(
    window,
    alphaBand === undefined ? bands : [...bands, alphaBand],
  );
  const shown = await mask?.read(window, [0]);
  const pixel = bands.map(() => 0);
  for (let index = 0; index < window.width * window.height; index++) {
    if (shown?.values[index * shown.stride] === 0) continue;
    if (alphaBand !== undefined && values[index * stride + bandOffsets[bands.length]] === 0) continue;
    for (let band = 0; band < bands.length; band++) pixel[band] = values[index * stride + bandOffsets[band]];
    if (!pixel.every(Number.isFinite) || !counts(pixel)) continue;
    for (const [band, sample] of pixel.entries())
      found.push(scales ? sample * scales[band].scale + scales[band].offset : sample);
  }
}

/** Values from all over the image, row by row in each patch. Empty only if no pixel of the image counts. */
export async function surveyInRows(reader: SampleReader, survey: Survey): Promise<Float64Array> {
  let found: number[] = [];
  for (const window of windowsOf(reader, spread)) await collect(reader, window, survey, found);
  if (found.length < ENOUGH_PIXELS) {
    // The data is a sliver that the patches missed, such as a road corridor.
    found = [];
    for (const window of windowsOf(reader, abutting)) {
      if (found.length < SWEEP_PIXELS ** 2 && !reader.isOmitted(window))
        await collect(reader, window, survey, found);
    }
  }
  return Float64Array.from(found);
}

/** In ascending order. */
export async function surveyValues(reader: SampleReader, survey: Survey): Promise<Float64Array> {
  return (await surveyInRows(reader, survey)).sort();
}
