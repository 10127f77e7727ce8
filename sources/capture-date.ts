import { basename } from 'node:path';
import type { RasterFile } from './raster-file.js';

/** TIFF's own DateTime is left out: it says when the file was written. */
const METADATA_NAMES = ['ACQUISITIONDATETIME', 'ACQUISITION_DATE', 'DATE_ACQUIRED'];

/** Eight digits alone are as likely to be a sheet number, so they count only in these products' names. */
const FILE_NAMES = [
  // NAIP: m_4709963_se_14_1_20200831
  /^[a-z]{1,2}_\d{7}_[ns][ew]_\d+_\w+?_(\d{4})(\d\d)(\d\d)(?!\d)/i,
  // Landsat: LC08_L2SP_044034_20200815_...
  /^L[CEMOT]\d\d_\w{4}_\d{6}_(\d{4})(\d\d)(\d\d)_/,
  // Sentinel-2: T10SEG_20200815T184919_...
  /_(\d{4})(\d\d)(\d\d)T\d{6}/,
  /(?<!\d)(\d{4})-(\d\d)-(\d\d)(?!\d)/,
];

function validDate(match: RegExpExecArray | null): string | undefined {
  const text = match?.slice(1).join('-') ?? '';
  const time = Date.parse(`${text}T00:00Z`);
  const isPlausible = text >= '1850' && time <= Date.now() && new Date(time).toISOString().startsWith(text);
  return isPlausible ? text : undefined;
}

/** YYYY-MM-DD, from the file's metadata or else its name. */
export function captureDateOf(path: string, { metadata }: Pick<RasterFile, 'metadata'>): string | undefined {
  return [
    ...METADATA_NAMES.map((name) => /^(\d{4})[-:/]?(\d\d)[-:/]?(\d\d)/.exec(metadata?.get(name) ?? '')),
    ...FILE_NAMES.map((pattern) => pattern.exec(basename(path))),
  ]
    .map(validDate)
    .find(Boolean);
}
