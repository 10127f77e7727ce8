import type { Box } from '../box.js';
import { findDatum } from './datums.js';
import { type CrsDescription, type ProjParameters, parseProjParameters } from './description.js';
import { AREAS, AXIS_ORDER_CHANGES, DATUM_RUNS, PARTS, PROJECTION_USERS, SYSTEMS } from './epsg-tables.js';

/** Words such as "7008:6378206.4,6356583.8", in ascending order of their codes. */
function parseWords(table: string): Map<number, number[]> {
  const words = table
    .trim()
    .split(/\s/)
    .map((word) => word.split(/[:,]/).map(Number));
  return new Map(words.map(([code, ...numbers]) => [code, numbers]));
}

interface Tables {
  readonly projections: ReadonlyMap<number, string>;
  readonly datumRuns: readonly (readonly [firstCode: number, datum: number[]])[];
  readonly axisOrderChanges: readonly number[];
  readonly projectionUsers: ReadonlyMap<number, number[]>;
  readonly parts: ReadonlyMap<number, number[]>;
  readonly areas: ReadonlyMap<number, string>;
}

let parsed: Tables | undefined;

/** Parsed on first use: most servers never see a code beyond UTM and the two world systems. */
function tables(): Tables {
  parsed ??= {
    projections: new Map(
      SYSTEMS.trim()
        .split('\n')
        .flatMap((line) => {
          const [codes, projection] = line.split('|');
          return codes.split(' ').map((code): [number, string] => [Number(code), projection]);
        }),
    ),
    datumRuns: [...parseWords(DATUM_RUNS)],
    axisOrderChanges: [...parseWords(AXIS_ORDER_CHANGES).keys()],
    projectionUsers: parseWords(PROJECTION_USERS),
    parts: parseWords(PARTS),
    areas: new Map(
      AREAS.trim()
        .split(/\s/)
        .flatMap((word) => {
          const [edges, codes] = word.split(':');
          return codes.split(',').map((code): [number, string] => [Number(code), edges]);
        }),
    ),
  };
  return parsed;
}

/** Undefined for a code that is unknown, has no horizontal part, or needs a method that proj4 lacks. */
export function describeEpsg(code: number): CrsDescription | undefined {
  const { projections, datumRuns, axisOrderChanges } = tables();
  const projection = projections.get(code);
  const datum = projection && findDatum(datumRuns.findLast(([firstCode]) => firstCode <= code)?.[1][0] ?? 0);
  if (!datum) return undefined;
  const { degrees, ...parameters } = parseProjParameters(`proj=${projection}`);
  return {
    name: `EPSG:${code}`,
    plane: { proj: parameters.proj, ...datum.figure, ...parameters },
    datum,
    northingFirst: axisOrderChanges.findLastIndex((firstCode) => firstCode <= code) % 2 === 0,
    degreesPerUnit: degrees ? Number(degrees) : undefined,
  };
}

/** A projection that has a code of its own, such as 16018 for UTM zone 18 north: no ellipsoid, and no unit. */
export function epsgProjection(code: number): ProjParameters | undefined {
  const { projections, projectionUsers } = tables();
  const projection = projections.get(projectionUsers.get(code)?.[0] ?? 0);
  return projection ? { ...parseProjParameters(`proj=${projection}`), to_meter: undefined } : undefined;
}

/** An ellipsoid's two axes, a prime meridian's longitude, or the metres or degrees in a unit. */
export function epsgPart(code: number): readonly number[] | undefined {
  return tables().parts.get(code);
}

/** Where a code's system is used, to a degree. Its east edge may lie past 180. */
export function epsgArea(code: number): Box | undefined {
  const edges = tables().areas.get(code);
  if (!edges) return undefined;
  const [minX, minY, maxX, maxY] = edges.split(',').map(Number);
  return { minX, minY, maxX, maxY };
}

/** Whether any code's projection has this one's method and origin. */
export function hasEpsgOrigin({ proj, lat_0, lon_0 }: ProjParameters): boolean {
  const isNear = (a: unknown = 0, b: unknown = 0): boolean => Math.abs(Number(a) - Number(b)) < 1e-6;
  return [...new Set(tables().projections.values())]
    .map((projection) => parseProjParameters(`proj=${projection}`))
    .some((known) => known.proj === proj && isNear(known.lat_0, lat_0) && isNear(known.lon_0, lon_0));
}
