import { OPAQUE, packOpaque } from '../../raster/bitmap.js';
import type { RasterFile } from '../raster-file.js';
import { SampleReader } from '../samples/sample-reader.js';
import type { SourceOptions, Stretch } from '../source-options.js';
import { chooseBands } from './choose-bands.js';
import { chooseNodata, isNodata } from './choose-nodata.js';
import { chooseStretch, suits } from './choose-stretch.js';
import type { Colouring, NodataRanges } from './paint.js';
import { type BandScale, surveyValues } from './survey.js';

const UNSCALED: BandScale = { scale: 1, offset: 0 };

/** Three nodata values name a colour of the palette; one names an entry. */
function tableOf({ palette, grid, isMinWhite }: RasterFile, nodata: NodataRanges | undefined): Uint32Array {
  const greatest = 2 ** grid.bits - 1;
  return new Uint32Array(greatest + 1).map((_, value) => {
    const grey = Math.round(((isMinWhite ? greatest - value : value) * OPAQUE) / greatest);
    const colour = palette ? (palette[value] ?? 0) : packOpaque([grey, grey, grey]);
    const pixel =
      nodata?.length === 3 ? [colour & 0xff, (colour >> 8) & 0xff, (colour >> 16) & 0xff] : [value];
    return isNodata(pixel, nodata) ? 0 : colour;
  });
}

/** All of a colouring but its ranges. */
async function chooseSamples(file: RasterFile, options: SourceOptions, notes: string[]): Promise<Colouring> {
  const reader = new SampleReader(file.grid);
  const { bands, alpha } = await chooseBands(file, reader, options.bands, notes);
  return { bands, alpha, nodata: await chooseNodata(file, reader, bands, options, notes) };
}

function isStretched({ grid: { kind, bits }, palette }: RasterFile): boolean {
  return !palette && (kind !== 'unsigned' || bits > 8);
}

function scalesOf({ bandFacts }: RasterFile, { bands }: Colouring): BandScale[] {
  return bands.map((band) => {
    const { scale = 1, offset = 0 } = bandFacts?.get(band) ?? {};
    return { scale, offset };
  });
}

function shownValues(
  { grid, mask }: RasterFile,
  { bands, alpha, nodata }: Colouring,
  scales: readonly BandScale[],
): Promise<Float64Array> {
  return surveyValues(new SampleReader(grid), {
    bands,
    scales,
    alphaBand: alpha?.band,
    mask: mask && new SampleReader(mask),
    counts: (pixel) => !isNodata(pixel, nodata),
  });
}

/** A sample of the values that a stretch would apply to, in ascending order. None if the file needs no stretch. */
export async function valuesToStretch(file: RasterFile, options: SourceOptions): Promise<Float64Array> {
  if (!isStretched(file)) return new Float64Array();
  const colouring = await chooseSamples(file, options, []);
  return shownValues(file, colouring, scalesOf(file, colouring));
}

export async function chooseColouring(
  file: RasterFile,
  options: SourceOptions,
  notes: string[],
): Promise<{ colouring: Colouring; stretch?: Stretch }> {
  const colouring = await chooseSamples(file, options, notes);
  const { bands, alpha, nodata } = colouring;
  const { bits } = file.grid;
  if (!isStretched(file)) {
    if (options.stretch) notes.push('--stretch does not apply, since its samples are colours already.');
    if (bands.length === 1) return { colouring: { bands, alpha, table: tableOf(file, nodata) } };
    const ranges = bits === 8 ? undefined : bands.map(() => ({ low: 0, high: 2 ** bits - 1 }));
    return { colouring: { ...colouring, ranges } };
  }

  let scales = scalesOf(file, colouring);
  let values = await shownValues(file, colouring, scales);
  // A layer that terrawms 0.1 began has a stretch of unscaled samples.
  const isScaled = scales.some(({ scale, offset }) => scale !== 1 || offset !== 0);
  if (isScaled && !options.stretch && options.layerStretch && !suits(options.layerStretch, values)) {
    const noScales = bands.map(() => UNSCALED);
    const unscaled = await shownValues(file, colouring, noScales);
    if (suits(options.layerStretch, unscaled)) {
      scales = noScales;
      values = unscaled;
      notes.push("Left out its scale and offset, since the layer's stretch suits its plain samples.");
    }
  }
  const stretch = chooseStretch(values, { bits, isGrey: bands.length === 1 }, options, notes);
  const { low, high } = stretch ?? { low: 0, high: 1 };
  const [black, white] = file.isMinWhite ? [high, low] : [low, high];
  const ranges = scales.map(({ scale, offset }) => ({
    low: (black - offset) / scale,
    high: (white - offset) / scale,
  }));
  return { colouring: { ...colouring, ranges }, stretch };
}
