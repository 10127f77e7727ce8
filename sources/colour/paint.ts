// Turns samples into RGBA pixels.
import { type Bitmap, OPAQUE, packedPixels, premultiply } from '../../raster/bitmap.js';
import type { Samples } from '../samples/sample-reader.js';
import type { Stretch } from '../source-options.js';

/** A pixel is empty when each of its colour samples lies in its band's range. */
export type NodataRanges = readonly (readonly [low: number, high: number])[];

/** How samples become colours. Plain data. */
export interface Colouring {
  /** Counted from 0: one band, or red, green and blue. */
  readonly bands: readonly number[];
  readonly alpha?: { readonly band: number; readonly opaque: number; readonly isPremultiplied: boolean };
  /** For one band of small whole numbers: the packed pixel of each value, nodata included. */
  readonly table?: Uint32Array;
  /** For each band, the samples that are black and white. `low` may be above `high`. Absent for plain bytes. */
  readonly ranges?: readonly Stretch[];
  readonly nodata?: NodataRanges;
}

const OPAQUE_BITS = OPAQUE << 24;

function paintByTable(
  { values, stride, bandOffsets }: Samples,
  table: Uint32Array,
  pixels: Uint32Array,
): void {
  for (let pixel = 0, at = bandOffsets[0]; pixel < pixels.length; pixel++, at += stride)
    pixels[pixel] = table[values[at]];
}

function paintBytes({ values, stride, bandOffsets: [red, green, blue] }: Samples, pixels: Uint32Array): void {
  let pixel = 0;
  if (red === 0 && green === 1 && blue === 2) {
    // One load for each pixel. The last is left to the loop below, since its load could run off the end.
    const view = new DataView(values.buffer, values.byteOffset, values.byteLength);
    for (const last = pixels.length - 1; pixel < last; pixel++)
      pixels[pixel] = view.getInt32(pixel * stride, true) | OPAQUE_BITS;
  }
  for (let at = pixel * stride; pixel < pixels.length; pixel++, at += stride) {
    pixels[pixel] = OPAQUE_BITS | (values[at + blue] << 16) | (values[at + green] << 8) | values[at + red];
  }
}

/** NaN in any band leaves the pixel empty. */
function paintStretched(
  { values, stride }: Samples,
  [red, green, blue]: readonly number[],
  ranges: readonly Stretch[],
  { data }: Bitmap,
): void {
  const channels = new Uint8ClampedArray(data.buffer, data.byteOffset, data.length);
  const [redLow, greenLow, blueLow] = ranges.map(({ low }) => low);
  const [redGain, greenGain, blueGain] = ranges.map(({ low, high }) => OPAQUE / (high - low));
  for (let to = 0, at = 0; to < channels.length; to += 4, at += stride) {
    channels[to] = (values[at + red] - redLow) * redGain;
    channels[to + 1] = (values[at + green] - greenLow) * greenGain;
    channels[to + 2] = (values[at + blue] - blueLow) * blueGain;
    channels[to + 3] = OPAQUE;
    if (Number.isNaN(values[at + red] + values[at + green] + values[at + blue])) channels.fill(0, to, to + 4);
  }
}

/** Grey is one band three times over. */
function asThree<T>(items: readonly T[], count: number): readonly T[] {
  return count === 1 ? [items[0], items[0], items[0]] : items;
}

function clearNodata(
  { values, stride }: Samples,
  [red, green, blue]: readonly number[],
  ranges: NodataRanges,
  pixels: Uint32Array,
): void {
  const [[redLow, redHigh], [greenLow, greenHigh], [blueLow, blueHigh]] = asThree(ranges, ranges.length);
  for (let pixel = 0, at = 0; pixel < pixels.length; pixel++, at += stride) {
    if (values[at + red] > redHigh || values[at + red] < redLow) continue;
    if (values[at + green] > greenHigh || values[at + green] < greenLow) continue;
    if (values[at + blue] <= blueHigh && values[at + blue] >= blueLow) pixels[pixel] = 0;
  }
}

function applyAlpha(
  { values, stride, bandOffsets }: Samples,
  alpha: NonNullable<Colouring['alpha']>,
  { data }: Bitmap,
): void {
  const gain = OPAQUE / alpha.opaque;
  for (let to = 3, at = bandOffsets[bandOffsets.length - 1]; to < data.length; to += 4, at += stride) {
    if (values[at] >= alpha.opaque || data[to] === 0) continue;
    data[to] = values[at] > 0 ? values[at] * gain + 0.5 : 0;
    if (alpha.isPremultiplied)
      for (let channel = to - 3; channel < to; channel++) data[channel] = Math.min(data[channel], data[to]);
  }
  if (!alpha.isPremultiplied) premultiply(data);
}

/** The bands that `paint` expects, in order. */
export function bandsToRead({ bands, alpha }: Colouring): readonly number[] {
  return alpha ? [...bands, alpha.band] : bands;
}

export function paint(samples: Samples, { bands, alpha, table, ranges, nodata }: Colouring): Bitmap {
  const { width, height } = samples;
  const bitmap = { width, height, data: Buffer.allocUnsafeSlow(width * height * 4) };
  const pixels = packedPixels(bitmap);
  const bandOffsets = asThree(samples.bandOffsets, bands.length);
  if (table) paintByTable(samples, table, pixels);
  else if (ranges) paintStretched(samples, bandOffsets, asThree(ranges, ranges.length), bitmap);
  else paintBytes(samples, pixels);
  if (nodata && !table) clearNodata(samples, bandOffsets, nodata, pixels);
  if (alpha) applyAlpha(samples, alpha, bitmap);
  return bitmap;
}

/** Empties the pixels where the mask is zero. */
export function applyMask(bitmap: Bitmap, { values, stride }: Pick<Samples, 'values' | 'stride'>): void {
  const pixels = packedPixels(bitmap);
  for (let pixel = 0; pixel < pixels.length; pixel++) if (values[pixel * stride] === 0) pixels[pixel] = 0;
}
