// The .map file that calibrates an image in OziExplorer.
import type { Point } from '../../geo/box.js';
import { unshiftedCrs } from '../../geo/systems/build-crs.js';
import { findDatum } from '../../geo/systems/datums.js';
import { describeCode } from '../../geo/systems/describe-crs.js';
import type { CrsDescription, ProjParameters } from '../../geo/systems/description.js';
import { projectionOf } from '../../geo/systems/projection-methods.js';
import { zoneOf } from '../../geo/utm.js';
import { parseNumber } from '../gdal-metadata.js';
import { type ControlPoints, linesOf, requiredNumber } from './control-points.js';

/** Those whose names in OziExplorer are not EPSG's. */
const DATUM_CODES: readonly (readonly [name: RegExp, code: number])[] = [
  [/^NAD27/, 6267],
  [/^Pulkovo 1942/, 6284],
  [/^European 1950/, 6230],
  [/^Ord Srvy Grt Britn/, 6277],
  [/^Potsdam/, 6314],
  [/^Australian Geodetic.*66/, 6202],
  [/^Australian Geodetic.*84/, 6203],
  [/^Australian Geocentric 1994/, 6283],
];
const METHODS = new Map([
  ['Mercator', 'Mercator'],
  ['Transverse Mercator', 'Transverse_Mercator'],
  ['Lambert Conformal Conic', 'Lambert_Conformal_Conic_2SP'],
  ['Albers Equal Area', 'Albers'],
]);
const DATUM_LINE = 4;

/** A point has degrees, or else a grid position. */
interface Calibration {
  readonly pixel: Point;
  readonly lonLat?: Point;
  readonly grid?: Point;
  readonly utmZone: number;
}

/** "Point01,xy,x,y,in,deg,degrees,minutes,N,degrees,minutes,W,grid,zone,easting,northing,N" */
function calibrationOf(cells: readonly string[]): Calibration[] {
  if (!/^Point\d+$/.test(cells[0]) || !cells[2] || cells[4] === 'ex') return [];
  if (cells.length !== 17)
    throw new Error(`${cells[0]} has ${cells.length} values, not 17. Write numbers with a decimal point`);
  const number = (at: number): number => requiredNumber(cells[at], `value ${at + 1} of ${cells[0]}`);
  const degrees = (at: number): number =>
    (/^[SW]/i.test(cells[at + 2]) ? -1 : 1) * (number(at) + (cells[at + 1] ? number(at + 1) / 60 : 0));
  const pixel: Point = [number(2), number(3)];
  if (!cells[6])
    return [
      { pixel, grid: [number(14), number(15)], utmZone: Number(cells[13]) * (cells[16] === 'S' ? -1 : 1) },
    ];
  return [{ pixel, lonLat: [degrees(9), degrees(6)], utmZone: 0 }];
}

/** Undefined for lon/lat. A projection that is not known counts as that, and the fit then bends the image. */
function projectionIn(rows: readonly string[][], points: readonly Calibration[]): ProjParameters | undefined {
  const name = rows.find(([key]) => key === 'Map Projection')?.[1] ?? '';
  if (name.startsWith('(BNG)')) return describeCode(27700).plane;
  if (name.startsWith('(UTM)')) {
    const mean = (axis: number): number =>
      points.reduce((sum, { lonLat }) => sum + (lonLat?.[axis] ?? NaN), 0) / points.length;
    const zone = points.find(({ grid }) => grid)?.utmZone ?? zoneOf([mean(0), mean(1)]);
    if (!(Math.abs(zone) >= 1 && Math.abs(zone) <= 60)) throw new Error('its points give no UTM zone');
    return { proj: 'utm', zone: Math.abs(zone), south: zone < 0 || undefined };
  }
  const method = METHODS.get(name);
  const setup = rows.find(([key]) => key === 'Projection Setup') ?? [];
  const [latitude, longitude, scale, easting, northing, parallel1, parallel2] = setup
    .slice(1)
    .map((cell) => parseNumber(cell));
  const parameters = { latitude, longitude, easting, northing, parallel1, parallel2 };
  return method
    ? projectionOf(method, { ...parameters, scale: (name.endsWith('Mercator') && scale) || 1 })
    : undefined;
}

export function parseOziMap(text: string): ControlPoints {
  if (!text.startsWith('OziExplorer Map Data File')) throw new Error('it is not a map file of OziExplorer');
  const rows = linesOf(text).map((line) => line.split(',').map((cell) => cell.trim()));
  const datumName = rows[DATUM_LINE]?.[0] ?? '';
  const known = findDatum(DATUM_CODES.find(([name]) => name.test(datumName))?.[1] ?? datumName);
  const calibrations = rows.flatMap(calibrationOf);
  const projection = known && projectionIn(rows, calibrations);
  const description: CrsDescription | undefined = known && {
    name: projection ? `${known.name} / ${projection.proj}` : known.name,
    plane: { proj: 'longlat', ...known.figure, ...projection },
    datum: known,
  };
  const crs = description && projection && unshiftedCrs(description);
  const points = calibrations.map(({ pixel, lonLat, grid = [NaN, NaN] }) => ({
    pixel,
    ground: lonLat ? (crs?.fromLonLat(lonLat) ?? lonLat) : grid,
  }));
  return {
    points,
    describeCrs(): CrsDescription {
      if (!description) throw new Error(`its datum, ${JSON.stringify(datumName.slice(0, 40))}, is not known`);
      if (!projection && calibrations.some(({ grid }) => grid)) throw new Error('its grid is not supported');
      return description;
    },
  };
}
