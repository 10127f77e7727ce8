// Looks up a datum by its name or code.
import { WORLD } from '../box.js';
import { type Datum, nameKey, type ProjParameters, type RegionalShift } from './description.js';
import { DATUMS } from './epsg-tables.js';

export const WGS84_DATUM: Datum = { name: 'WGS 84', isWgs84: true, shifts: [] };

/** NAD83 and ETRS89 are this close to WGS 84. */
const SAME_DATUM_METRES = 3;

interface EpsgDatum extends Datum {
  /** Its ellipsoid and prime meridian. */
  readonly figure: ProjParameters;
}

function parseShift(text: string): RegionalShift {
  const [[minX, minY, maxX, maxY], [accuracyMetres], parameters] = text
    .split(' ')
    .map((list) => list.split(',').map(Number));
  return { area: { minX, minY, maxX, maxY }, accuracyMetres, parameters };
}

/** By EPSG code and by name. A name that datums far apart share has no entry. */
let datums: Map<number | string, EpsgDatum | undefined> | undefined;

function indexDatums(): Map<number | string, EpsgDatum | undefined> {
  const index = new Map<number | string, EpsgDatum | undefined>();
  const mainNames: [string, EpsgDatum][] = [];
  for (const line of DATUMS.trim().split('\n')) {
    const [code, name, figure, aliases, shifts] = line.split('|');
    const [a, b, pm] = figure.split(',').map(Number);
    const isWgs84 = shifts === '=';
    const datum = {
      name,
      figure: { a, b, pm: pm || undefined },
      isWgs84,
      shifts: isWgs84 || shifts === '' ? [] : shifts.split(';').map(parseShift),
    };
    index.set(Number(code), datum);
    mainNames.push([nameKey(name), datum]);
    for (const alias of aliases.split(' ').filter(Boolean)) {
      const other = index.get(alias);
      const agrees = !index.has(alias) || other?.name === name || (other?.isWgs84 && isWgs84);
      index.set(alias, agrees ? datum : undefined);
    }
  }
  return new Map([...index, ...mainNames]);
}

export function findDatum(codeOrName: number | string): EpsgDatum | undefined {
  datums ??= indexDatums();
  return datums.get(typeof codeOrName === 'string' ? nameKey(codeOrName) : codeOrName);
}

/**
 * The datum of a definition that may give a name, a shift of its own, both or neither. Its own shift counts
 * first, unless that is the row of zeros that some writers put for "unknown".
 */
export function resolveDatum(known: Datum | undefined, name: string, toWgs84?: readonly number[]): Datum {
  if (toWgs84 && !([3, 7].includes(toWgs84.length) && toWgs84.every(Number.isFinite))) {
    throw new Error('its shift to WGS 84 must be 3 or 7 numbers');
  }
  const isNegligible =
    toWgs84 !== undefined &&
    Math.hypot(...toWgs84.slice(0, 3)) < SAME_DATUM_METRES &&
    toWgs84.slice(3).every((term) => Math.abs(term) < 0.1);
  if (known && (!toWgs84 || (isNegligible && (known.isWgs84 || known.shifts.length > 0)))) return known;
  const shifts = toWgs84 ? [{ area: WORLD, accuracyMetres: 0, parameters: toWgs84 }] : [];
  return { name: known?.name ?? name, isWgs84: false, shifts };
}
