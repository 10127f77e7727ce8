import { parse, resolve, sep } from 'node:path';
import type { Input } from '../inputs/input.js';
import { type FoundDate, findDate } from './find-date.js';

export interface CaptureDate {
  /** YYYY-MM-DD, YYYY-MM or YYYY. */
  readonly date: string;
  /** Says where it came from. */
  readonly note: string;
  readonly isFromPath: boolean;
}

/** TIFF's own DateTime is left out: it says when the file was written. */
const METADATA_NAMES = [
  'ACQUISITIONDATETIME',
  'ACQUISITION_DATE',
  'DATE_ACQUIRED',
  'ACQUISITIONDATE',
  'ACQUISITION_TIME',
  'CAPTURE_DATE',
  'FLIGHT_DATE',
  'SENSING_TIME',
  'PRODUCT_START_TIME',
  'EXIF_DATETIMEORIGINAL',
  'NITF_IDATIM',
];
/** As in 2018/county/tiff/a.tif. A folder further up is more likely named for a project or a backup. */
const NEAREST_FOLDERS = 3;

type Finding = FoundDate & { readonly origin: string };

function findInFolders(folder: string): Finding | undefined {
  const names = folder.split(sep).slice(-NEAREST_FOLDERS);
  const nested = /(?<=^|\/)\d{4}(\/\d\d){1,2}$/.exec(names.join('/'))?.slice(0, 1) ?? [];
  for (const name of [...nested, ...names.reverse()]) {
    const found = findDate(name.replace(/\.(zip|kmz)$/i, '').replaceAll('/', '-'));
    if (found) return { ...found, origin: `the folder "${name}"` };
  }
  return undefined;
}

function findInPath(path: string): Finding | undefined {
  const { dir, name } = parse(resolve(path));
  // A name that is only a short number counts tiles.
  const inName = /^\d{1,4}$/.test(name) ? undefined : findDate(name);
  const inFolder = findInFolders(dir);
  if (!inName) return inFolder;
  const prefersFolder = inName.isDoubtful && inFolder && !inName.date.startsWith(inFolder.date);
  return prefersFolder ? inFolder : { ...inName, origin: "the file's name" };
}

/** From a STAC item, or else the metadata, the file's name or a folder's. */
export function captureDateOf(
  { plainPath, item }: Input,
  metadata?: ReadonlyMap<string, string>,
): CaptureDate | undefined {
  const inMetadata = METADATA_NAMES.flatMap((name): Finding[] => {
    const found = findDate(metadata?.get(name) ?? '');
    return found ? [{ ...found, origin: `its metadata (${name})` }] : [];
  });
  const inStac = findDate(item?.date ?? '');
  const inPath = findInPath(plainPath);
  const findings = [inStac ? { ...inStac, origin: 'its STAC item' } : [], ...inMetadata, inPath ?? []].flat();
  // A vague date gives way to a closer one within it.
  const found =
    findings.findLast(({ date }) => date.startsWith(findings[0].date) && date > findings[0].date) ??
    findings.at(0);
  if (!found) return undefined;
  const doubt = found.isAmbiguous ? ', whose day and month could be either way round' : '';
  return {
    date: found.date,
    isFromPath: found === inPath,
    note: `Took the date ${found.date} from ${found.origin}${doubt}; --date or "terrawms sources set" gives another.`,
  };
}
