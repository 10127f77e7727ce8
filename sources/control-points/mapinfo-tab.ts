// The .tab file that registers a raster in MapInfo.
import { describeCode } from '../../geo/systems/describe-crs.js';
import type { CrsDescription } from '../../geo/systems/description.js';
import { type MethodParameters, projectionOf } from '../../geo/systems/projection-methods.js';
import { type ControlPoint, type ControlPoints, linesOf, requiredNumber } from './control-points.js';

/** From MapInfo's numbers for datums to EPSG's geographic systems. */
const DATUMS: Readonly<Record<number, number | undefined>> = {
  12: 4202,
  13: 4203,
  28: 4230,
  31: 4272,
  33: 4269,
  62: 4267,
  74: 4269,
  79: 4277,
  104: 4326,
  115: 4258,
  116: 4283,
  117: 4167,
  1000: 4314,
  1001: 4284,
};
const LON_LAT_TYPE = 1;
const CONIC = ['longitude', 'latitude', 'parallel1', 'parallel2', 'easting', 'northing'] as const;
const PROJECTIONS: Readonly<
  Record<number, readonly [string, readonly (keyof MethodParameters)[]] | undefined>
> = {
  3: ['Lambert_Conformal_Conic_2SP', CONIC],
  8: ['Transverse_Mercator', ['longitude', 'latitude', 'scale', 'easting', 'northing']],
  9: ['Albers', CONIC],
  10: ['Mercator', ['longitude']],
};
const WEB_MERCATOR_DATUM = 157;
const METRES_PER_UNIT = new Map(Object.entries({ m: 1, km: 1000, ft: 0.3048, 'survey ft': 1200 / 3937 }));

/** As in `8, 74, "m", -93, 0, 0.9996, 500000, 0`. Points in degrees are on the projection's datum. */
function describeProjection(clause: string, isInDegrees: boolean): CrsDescription {
  const [type, datum, unit = '', ...values] = clause.replace(/\bBounds\b.*/i, '').split(',');
  const unsupported = new Error(`its system, "Projection ${clause.slice(0, 80)}", is not supported`);
  if (Number(datum) === WEB_MERCATOR_DATUM) return describeCode(isInDegrees ? 4326 : 3857);
  const code = DATUMS[Number(datum)];
  if (!code || /\bAffine\b/i.test(clause)) throw unsupported;
  const geographic = describeCode(code);
  if (Number(type) === LON_LAT_TYPE || isInDegrees) return geographic;
  const [method, names = []] = PROJECTIONS[Number(type)] ?? [];
  const metresPerUnit = METRES_PER_UNIT.get(unit.replaceAll('"', '').trim().toLowerCase());
  if (!method || !metresPerUnit || values.length !== names.length) throw unsupported;
  const parameters = names.map((name, index) => [
    name,
    requiredNumber(values[index], `its ${name}`) *
      (name === 'easting' || name === 'northing' ? metresPerUnit : 1),
  ]);
  const projection = projectionOf(method, Object.fromEntries(parameters));
  return {
    name: `${geographic.datum.name} / ${method}`,
    plane: { ...geographic.plane, ...projection, to_meter: metresPerUnit },
    datum: geographic.datum,
  };
}

export function parseMapInfoTab(text: string): ControlPoints {
  if (!/^\s*Type\s+"?RASTER/im.test(text)) throw new Error('it does not register a raster');
  const points = linesOf(text).flatMap((line, index): ControlPoint[] => {
    if (!line.startsWith('(')) return [];
    const cells = /^\(([^,]*),([^,]*)\)\s*\(([^,]*),([^,)]*)\)/.exec(line)?.slice(1);
    if (!cells) throw new Error(`line ${index + 1} is not a point such as (-93.5,45.25) (0,120)`);
    const [x, y, column, row] = cells.map((cell) => requiredNumber(cell, `a value in line ${index + 1}`));
    return [{ pixel: [column, row], ground: [x, y] }];
  });
  const clause = /^\s*CoordSys\s+Earth\s+Projection\s+([^\r\n]*)/im.exec(text)?.[1];
  const isInDegrees = /^\s*Units\s+"?degree/im.test(text);
  return { points, describeCrs: clause ? () => describeProjection(clause, isInDegrees) : undefined };
}
