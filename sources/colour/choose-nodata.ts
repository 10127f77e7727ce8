import type { RasterFile } from '../raster-file.js';
import type { SampleReader } from '../samples/sample-reader.js';
import type { SourceOptions } from '../source-options.js';
import type { NodataRanges } from './paint.js';
import { surveyValues } from './survey.js';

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
  band: number,
  notes: string[],
): Promise<number[] | undefined> {
  const [least] = await surveyValues(reader, { bands: [band], counts: () => true });
  if (!USUAL_VOIDS.includes(least) && !(least <= -NEAR_FLOAT32_LIMIT)) return undefined;
  notes.push(`Took ${least} for no data, though the file does not say so; --nodata none draws it.`);
  return [least];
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
  const mayHaveVoids = options.nodata === undefined && bands.length === 1 && kind !== 'unsigned';
  const values =
    nodataValues(file, options, bands) ??
    (mayHaveVoids ? await undeclaredVoid(reader, bands[0], notes) : undefined);
  return values?.map((value) => {
    if (value <= -NEAR_FLOAT32_LIMIT) return [-Infinity, -NEAR_FLOAT32_LIMIT];
    if (value >= NEAR_FLOAT32_LIMIT) return [NEAR_FLOAT32_LIMIT, Infinity];
    const stored = kind === 'float' && bits === 32 ? Math.fround(value) : value;
    return [stored - tolerance, stored + tolerance];
  });
}

export function isNodata(pixel: readonly number[], ranges: NodataRanges | undefined): boolean {
  return ranges?.every(([low, high], band) => pixel[band] >= low && pixel[band] <= high) ?? false;
}
