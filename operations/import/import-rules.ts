import type { FileOptions } from '../../ingest/import-job.js';
import {
  ANY_TEXT,
  arrayOf,
  BOOLEAN,
  decimalNumber,
  oneOf,
  type Rules,
  text,
  textList,
} from '../../runtime/option-rules.js';
import type { Stretch } from '../../sources/source-options.js';
import { DATE, SRS } from '../common-rules.js';
import type { ImportOptions } from './import-types.js';

export const TIME_CHOICES = ['year', 'month', 'day', 'none'] as const;
export const COLLAR_CHOICES = ['auto', 'white', 'black', 'none'] as const;

function areBands(bands: readonly unknown[]): boolean {
  const isBand = (band: unknown): boolean => Number.isInteger(band) && Number(band) >= 1;
  return bands.length >= 1 && bands.length <= 4 && bands.every(isBand);
}

function areSamples(values: readonly unknown[]): boolean {
  return values.length > 0 && values.every((value) => Number.isFinite(value) || Number.isNaN(value));
}

const NODATA_VALUES = arrayOf<readonly number[]>(
  "Give an array of one number, or of one for each band, or 'none'.",
  areSamples,
);

/** The order of its fields counts in a file's fingerprint, so they are put into one. */
function readStretch(value: unknown): Stretch | undefined {
  const { low = NaN, high = NaN }: Partial<Stretch> = value ?? {};
  return Number.isFinite(low) && Number.isFinite(high) && low < high ? { low, high } : undefined;
}

const FILE_RULES: Rules<FileOptions> = {
  srs: SRS,
  datumGrid: text('Give the path of an NTv2 or GeoTIFF grid.'),
  bands: arrayOf('Give one to four band numbers, counted from 1, such as 1,2,3.', areBands),
  nodata: {
    advice: NODATA_VALUES.advice,
    read: (value) => (value === 'none' ? value : NODATA_VALUES.read(value)),
  },
  nodataTolerance: decimalNumber(0, 1e9),
  clip: text("Give a string: 'west,south,east,north', or the path of a GeoJSON file."),
  collar: oneOf(COLLAR_CHOICES),
  stretch: {
    advice: 'Give the values for black and for white, such as { low: 0, high: 3000 }.',
    read: readStretch,
  },
  hillshade: BOOLEAN,
  link: BOOLEAN,
  lossless: BOOLEAN,
  date: DATE,
};

export const IMPORT_RULES: Rules<ImportOptions> = {
  paths: textList('photo.tif', 1),
  layer: ANY_TEXT,
  title: ANY_TEXT,
  private: BOOLEAN,
  time: oneOf(TIME_CHOICES),
  update: BOOLEAN,
  replace: BOOLEAN,
  ...FILE_RULES,
};

/** Nothing else may go into a file's fingerprint. */
export function fileOptionsOf(options: FileOptions): FileOptions {
  const names = Object.keys(FILE_RULES) as (keyof FileOptions)[];
  return Object.fromEntries(names.map((name) => [name, options[name]]));
}
