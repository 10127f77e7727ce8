import { OPAQUE, packOpaque } from '../../raster/bitmap.js';
import type { RasterFile } from '../raster-file.js';
import { SampleReader } from '../samples/sample-reader.js';
import type { SourceOptions, Stretch } from '../source-options.js';
import { chooseBands } from './choose-bands.js';
import { chooseNodata, isNodata } from './choose-nodata.js';
import type { Colouring, NodataRanges } from './paint.js';
import { surveyValues } from './survey.js';

const STRETCH_PERCENTILES = { low: 2, high: 98 } as const;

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
  const nodata = await chooseNodata(file, reader, bands, options, notes);
  const isShallow = kind === 'unsigned' && bits <= 8;
  if (bands.length === 1 && (isShallow || file.palette))
    return { colouring: { bands, alpha, table: tableOf(file, nodata) } };
  if (isShallow)
    return {
      colouring: { bands, alpha, nodata, range: bits < 8 ? { low: 0, high: 2 ** bits - 1 } : undefined },
    };

  const mask = file.mask && new SampleReader(file.mask);
  const values = await surveyValues(reader, {
    bands,
    alphaBand: alpha?.band,
    mask,
    counts: (pixel) => !isNodata(pixel, nodata),
  });
  let { stretch } = options;
  if (stretch) {
    const { low, high } = stretch;
    const isUnsuited = values.filter((value) => value < low || value > high).length > values.length / 2;
    const warning = isUnsuited
      ? ` Most of this file, whose own run from ${describe(stretchOf(values))}, comes out black or white: give it a layer of its own.`
      : '';
    notes.push(
      `Stretched values ${describe(stretch)} from black to white, like the rest of the layer.${warning}`,
    );
  } else {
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
