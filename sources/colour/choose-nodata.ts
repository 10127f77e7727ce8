import { outlineOf } from '../../geo/box.js';
import type { RasterFile } from '../raster-file.js';
import type { SampleGrid } from '../samples/sample-grid.js';
import type { SampleReader } from '../samples/sample-reader.js';
import type { SourceOptions } from '../source-options.js';
import type { NodataRanges } from './paint.js';
import { surveyValues } from './survey.js';

/** The ends of the 32-bit range are favourite nodata values, and are often written with too few digits. */
const NEAR_FLOAT32_LIMIT = 3.399e38;

function nodataValues(
  file: RasterFile,
  { nodata }: SourceOptions,
  bands: readonly number[],
): readonly number[] | undefined {
  if (nodata === 'none') return undefined;
  const values = nodata ?? file.nodata;
  if (!values) return undefined;
  const entry = values.length === 1 ? file.appliedPalette?.[values[0]] : undefined;
  if (entry !== undefined) return bands.map((band) => (entry >> (8 * band)) & 0xff);
  if (values.length === 1) return bands.map(() => values[0]);
  if (values.length === bands.length || (file.palette && values.length === 3)) return values;
  if (values.length === file.grid.bandCount) return bands.map((band) => values[band]);
  // Such as 0,0,0 for a folder of both colour and grey files.
  if (values.every((value) => value === values[0])) return bands.map(() => values[0]);
  throw new Error(
    `--nodata has ${values.length} values, but ${bands.length === 1 ? 'one band is' : 'three bands are'} drawn. Give one value, or one for each band.`,
  );
}

/** Elevation models mark their voids with these, often without saying so. */
const USUAL_VOIDS = [-32768, -32767, -9999, -99999, -999999];

async function undeclaredVoid(
  reader: SampleReader,
  bands: readonly number[],
  notes: string[],
): Promise<number[] | undefined> {
  const [least] = await surveyValues(reader, { bands, counts: () => true });
  if (!USUAL_VOIDS.includes(least) && !(least <= -NEAR_FLOAT32_LIMIT)) return undefined;
  notes.push(`Took ${least} for no data, though the file does not say so; --nodata none draws it.`);
  return bands.map(() => least);
}

/** With a smaller gap, as a share of its range, a grey image's values run on to the fill, as a coast's heights do. */
const LEAST_GAP_TO_FILL = 0.05;

/** Scenes deeper than 8 bits are often padded with zeros, or with their greatest value. That then reaches a corner. */
async function undeclaredFill(
  reader: SampleReader,
  bands: readonly number[],
  notes: string[],
): Promise<number[] | undefined> {
  const { width, height, kind, bits } = reader.grid;
  const corners: number[][] = [];
  for (const [left, top] of outlineOf({ minX: 0, minY: 0, maxX: width - 1, maxY: height - 1 }, 1)) {
    const { values, bandOffsets } = await reader.read({ left, top, width: 1, height: 1 }, bands);
    corners.push(bandOffsets.map((offset) => values[offset]));
  }
  for (const fill of kind === 'unsigned' ? [0, 2 ** bits - 1] : [0]) {
    const isFill = (pixel: readonly number[]): boolean => pixel.every((value) => value === fill);
    if (!corners.some(isFill)) continue;
    const others = await surveyValues(reader, { bands, counts: (pixel) => !isFill(pixel) });
    const low = others[Math.floor(0.001 * others.length)];
    const high = others[Math.floor(0.999 * others.length)];
    const gap = fill === 0 ? low : fill - high;
    // Black in all of three bands is evidence enough, but white may be cloud.
    const isEvident =
      (fill === 0 && (bands.length > 1 || others.length === 0)) ||
      gap > Math.max(1, LEAST_GAP_TO_FILL * high);
    if (!isEvident) continue;
    notes.push(
      `Took the ${fill || 'zero'}s around it for no data, though the file does not say so; --nodata none draws them.`,
    );
    return bands.map(() => fill);
  }
  return undefined;
}

/** The samples that GDAL takes to equal a nodata value: a float within its rounding, or else the whole part. */
function rangeOf(value: number, { kind, bits }: SampleGrid, tolerance: number): [low: number, high: number] {
  if (value <= -NEAR_FLOAT32_LIMIT) return [-Infinity, -NEAR_FLOAT32_LIMIT];
  if (value >= NEAR_FLOAT32_LIMIT) return [NEAR_FLOAT32_LIMIT, Infinity];
  const centre = kind === 'float' || tolerance > 0 ? value : Math.trunc(value);
  const reach = tolerance + (kind === 'float' ? Math.abs(value) * (bits === 16 ? 2 ** -11 : 2 ** -21) : 0);
  return [centre - reach, centre + reach];
}

/** Undefined where every value is data. */
export async function chooseNodata(
  file: RasterFile,
  reader: SampleReader,
  bands: readonly number[],
  options: SourceOptions,
  notes: string[],
): Promise<NodataRanges | undefined> {
  const tolerance = options.nodataTolerance ?? 0;
  const { kind, bits } = file.grid;
  // A palette's colours are bytes, whatever its entries are.
  const greatest = 2 ** Math.max(bits, 8) - 1;
  const given = options.nodata === 'none' ? [] : (options.nodata ?? []);
  if (
    kind === 'unsigned' &&
    given.some((value) => !(value + tolerance >= 0 && value - tolerance <= greatest))
  ) {
    notes.push(`--nodata ${given} matches nothing, since the file's values run from 0 to ${greatest}.`);
  }
  const mayHaveVoids = options.nodata === undefined && kind !== 'unsigned';
  const mayHaveFill =
    options.nodata === undefined &&
    !options.hillshade &&
    bits > 8 &&
    !file.palette &&
    !file.mask &&
    !file.roles.includes('alpha');
  const values =
    nodataValues(file, options, bands) ??
    (mayHaveVoids ? await undeclaredVoid(reader, bands, notes) : undefined) ??
    (mayHaveFill ? await undeclaredFill(reader, bands, notes) : undefined);
  return values?.map((value) => rangeOf(value, file.grid, tolerance));
}

export function isNodata(pixel: readonly number[], ranges: NodataRanges | undefined): boolean {
  return ranges?.every(([low, high], band) => pixel[band] >= low && pixel[band] <= high) ?? false;
}
