import { isFinitePoint, type Point } from '../../../geo/box.js';
import { utmCrs, zoneOf } from '../../../geo/utm.js';
import { HttpError } from '../../http/failure.js';
import { type Operation, operation } from '../soap/web-service.js';
import { double, int, struct, type ValueOf } from '../soap/wire-type.js';
import { LON_LAT_PT } from './types.js';

const UTM_PT = struct('UtmPt', { Zone: int(-60, 60), X: double(1e8), Y: double(1e8) });

function toUtm(lonLat: Point): ValueOf<typeof UTM_PT> {
  const Zone = zoneOf(lonLat);
  const [X, Y] = utmCrs(Zone).fromLonLat(lonLat);
  return { Zone, X, Y };
}

function toLonLat({ Zone, X, Y }: ValueOf<typeof UTM_PT>): Point {
  if (Zone === 0) throw new HttpError(400, 'utm.Zone is 0. Give 1 to 60, or -1 to -60 south of the equator.');
  const lonLat = utmCrs(Zone).toLonLat([X, Y]);
  if (isFinitePoint(lonLat)) return lonLat;
  throw new HttpError(
    400,
    `X ${X}, Y ${Y} lies far outside UTM zone ${Zone}. Give an easting and a northing in metres.`,
  );
}

export const COORDINATE_OPERATIONS: readonly Operation[] = [
  operation({
    name: 'ConvertLonLatPtToUtmPt',
    summary: 'Projects a point into its UTM zone.',
    parameters: { point: LON_LAT_PT },
    result: UTM_PT,
    run: ({ point }) => toUtm(point),
  }),
  operation({
    name: 'ConvertUtmPtToLonLatPt',
    summary: 'Gives the longitude and latitude of UTM coordinates.',
    parameters: { utm: UTM_PT },
    result: LON_LAT_PT,
    run: ({ utm }) => toLonLat(utm),
  }),
];
