// Coordinate systems as plain data, and proj strings.
import type { Box } from '../box.js';

/** A proj string's parameters, without their plus signs. A flag has the value true. */
export type ProjParameters = Readonly<Record<string, string | number | true | undefined>>;

/** A Helmert transformation to WGS 84. */
export interface RegionalShift {
  readonly area: Box;
  /** Zero where it is not stated. */
  readonly accuracyMetres: number;
  /** As in proj's `towgs84`: three translations, then perhaps three rotations and a scale. */
  readonly parameters: readonly number[];
}

export interface Datum {
  readonly name: string;
  /** Counted as WGS 84 itself, as NAD83 and ETRS89 are. */
  readonly isWgs84: boolean;
  /** Best first. Empty when no shift is needed, or none is known. */
  readonly shifts: readonly RegionalShift[];
}

/** A coordinate system as plain data, however it was spelt. */
export interface CrsDescription {
  /** A code such as "EPSG:27700", or else the name that the system gives itself. */
  readonly name: string;
  /** The projection, ellipsoid, prime meridian and unit: all but the datum's shift. */
  readonly plane: ProjParameters;
  readonly datum: Datum;
  readonly northingFirst?: boolean;
  /** For a geographic system in another unit, such as grads. A `Crs` always takes degrees. */
  readonly degreesPerUnit?: number;
  /** The EPSG code that a definition cites, rightly or not. */
  readonly citedCode?: number;
}

export function parseProjParameters(text: string): ProjParameters {
  const words = text
    .replace(/\s+/g, ' ')
    .replace(/ ?([=,]) ?/g, '$1')
    .trim()
    .split(' ');
  return Object.fromEntries(
    words.map((word) => {
      const [key, value] = word.replace(/^\+/, '').split('=');
      return [
        key,
        value === undefined ? true : value !== '' && Number.isFinite(Number(value)) ? Number(value) : value,
      ];
    }),
  );
}

export function formatProjParameters(parameters: ProjParameters): string {
  return Object.entries(parameters)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => (value === true ? `+${key}` : `+${key}=${value}`))
    .join(' ');
}

/** Letters and digits alone, without ESRI's prefixes, so that one name's spellings compare equal. */
export function nameKey(name: string): string {
  return name
    .toLowerCase()
    .replace(/^(d|gcs)_| ensemble$/g, '')
    .replace(/[^a-z0-9]/g, '');
}
