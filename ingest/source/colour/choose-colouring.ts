import { OPAQUE, packOpaque } from '../../../raster/bitmap.js';
import type { RasterFile } from '../raster-file.js';
import type { SourceOptions, Stretch } from '../raster-source.js';
import { SampleReader } from '../samples/sample-reader.js';
import { chooseBands } from './choose-bands.js';
import type { Colouring, NodataRanges } from './paint.js';
import { surveyValues } from './survey.js';

const STRETCH_PERCENTILES = { low: 2, high: 98 } as const;
/** The ends of the 32-bit range are favourite nodata values, and are often written with too few digits. */
const NEAR_FLOAT32_LIMIT = 3.4e38;

function nodataValues(
  file: RasterFile,
  { nodata }: SourceOptions,
  bands: readonly number[],
): readonly number[] | undefined {
  if (nodata === 'none') return undefined;
  const values = nodata ?? (file.nodata === undefined ? undefined : [file.nodata]);
  if (!values) return undefined;
  if (values.length === 1) return bands.map(() => values[0]);
  if (values.length === bands.length || (file.palette && values.length === 3)) return values;
  if (values.length === file.grid.bandCount) return bands.map((band) => values[band]);
  // Such as 0,0,0 for a folder of both colour and grey files.
  if (values.every((value) => value === values[0])) return bands.map(() => values[0]);
  throw new Error(
    `--nodata has ${values.length} values, but ${bands.length === 1 ? 'one band is' : 'three bands are'} drawn. Give one value, or one for each band.`,
  );
}

/** Undefined where every value is data. */
export function chooseNodata(
  file: RasterFile,
  options: SourceOptions,
  bands: readonly number[],
): NodataRanges | undefined {
  const tolerance = options.nodataTolerance ?? 0;
  const values = nodataValues(file, options, bands);
  return values?.map((value) => {
    if (value <= -NEAR_FLOAT32_LIMIT) return [-Infinity, -NEAR_FLOAT32_LIMIT];
    if (value >= NEAR_FLOAT32_LIMIT) return [NEAR_FLOAT32_LIMIT, Infinity];
    const stored = file.grid.kind === 'float' && file.grid.bits === 32 ? Math.fround(value) : value;
    return [stored - tolerance, stored + tolerance];
  });
}

function isNodata(pixel: readonly number[], ranges: NodataRanges | undefined): boolean {
  return ranges?.every(([low, high], band) => pixel[band] >= low && pixel[band] <= high) ?? false;
}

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

function stretchOf(sorted: Float64Array): Stretch {
  const percentile = (percent: number): number => sorted[Math.round(((sorted.length - 1) * percent) / 100)];
  const [low, high] = [percentile(STRETCH_PERCENTILES.low), percentile(STRETCH_PERCENTILES.high)];
  if (low < high) return { low, high };
  const [least, greatest] = [percentile(0), percentile(100)];
  if (least < greatest) return { low: least, high: greatest };
  // One value throughout is drawn mid-grey.
  const reach = Math.abs(least) || 1;
  return { low: least - reach, high: least + reach };
}

function describe({ low, high }: Stretch): string {
  return `${Number(low.toPrecision(6))} to ${Number(high.toPrecision(6))}`;
}

export async function chooseColouring(
  file: RasterFile,
  options: SourceOptions,
  notes: string[],
): Promise<{ colouring: Colouring; stretch?: Stretch }> {
  const { bits, kind } = file.grid;
  const reader = new SampleReader(file.grid);
  const { bands, alpha } = await chooseBands(file, reader, options.bands, notes);
  const nodata = chooseNodata(file, options, bands);
  const isShallow = kind === 'unsigned' && bits <= 8;
  if (bands.length === 1 && (isShallow || file.palette))
    return { colouring: { bands, alpha, table: tableOf(file, nodata) } };
  if (isShallow)
    return {
      colouring: { bands, alpha, nodata, range: bits < 8 ? { low: 0, high: 2 ** bits - 1 } : undefined },
    };

  let { stretch } = options;
  if (stretch) {
    notes.push(`Stretched values ${describe(stretch)} from black to white, like the rest of the layer.`);
  } else {
    const mask = file.mask && new SampleReader(file.mask);
    const values = await surveyValues(reader, {
      bands,
      alphaBand: alpha?.band,
      mask,
      counts: (pixel) => !isNodata(pixel, nodata),
    });
    // An empty file must not set its layer's stretch.
    if (values.length === 0) return { colouring: { bands, alpha, nodata, range: { low: 0, high: 1 } } };
    stretch = stretchOf(values);
    const hint = bands.length === 1 ? '; --hillshade draws elevations as relief' : '';
    notes.push(
      `Stretched ${bits}-bit values ${describe(stretch)} (percentiles ${STRETCH_PERCENTILES.low} to ${STRETCH_PERCENTILES.high}) from black to white${hint}.`,
    );
  }
  const range = file.isMinWhite ? { low: stretch.high, high: stretch.low } : stretch;
  return { colouring: { bands, alpha, nodata, range }, stretch };
}
