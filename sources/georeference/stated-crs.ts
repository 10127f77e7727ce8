// The coordinate system that a file and its sidecars state.
import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Point } from '../../geo/box.js';
import { unshiftedCrs } from '../../geo/systems/build-crs.js';
import { describeCrs } from '../../geo/systems/describe-crs.js';
import type { CrsDescription } from '../../geo/systems/description.js';
import { hasEpsgOrigin } from '../../geo/systems/epsg.js';
import type { FoundPoints } from '../control-points/find-control-points.js';
import { prefixErrors } from '../prefix-errors.js';
import type { GeoKeys, RasterFile } from '../raster-file.js';
import { readTextFile } from '../text-file.js';
import { metresOutsideArea } from './area-of-use.js';
import { describeGeoKeys } from './geo-keys.js';

export const SRS_ADVICE = 'Name the right system with --srs.';

/** Throws here, where the culprit is known, if proj4 cannot compute the system. */
export function computable<T extends CrsDescription | undefined>(description: T): T {
  if (description) unshiftedCrs(description);
  return description;
}

/** Of the two ways to read a projection's angles, the one that fits its area, or else a known origin, or else the standard. */
function describeTags(
  geoKeys: GeoKeys,
  points: readonly Point[],
  notes: string[],
): CrsDescription | undefined {
  const standard = describeGeoKeys(geoKeys);
  const inDegrees = describeGeoKeys(geoKeys, 'degrees');
  if (!standard || !inDegrees || isDeepStrictEqual(standard, inDegrees)) return standard;
  const merit = (reading: CrsDescription): number =>
    2 * Number(metresOutsideArea(reading, points) === 0) + Number(hasEpsgOrigin(reading.plane));
  const isInDegrees = merit(inDegrees) > merit(standard);
  const unit = isInDegrees ? 'degrees, as GDAL wrote them before 3.9.1' : "the file's own angular unit";
  notes.push(`Took the angles of its projection to be in ${unit}; --srs names another system.`);
  return isInDegrees ? inDegrees : standard;
}

export async function findStatedCrs(
  { geoKeys, sidecars, aux }: RasterFile,
  controlPoints: FoundPoints | undefined,
  points: readonly Point[],
  notes: string[],
): Promise<CrsDescription | undefined> {
  const { describeCrs: describeOwn, sidecar } = controlPoints ?? {};
  if (describeOwn)
    return prefixErrors(`the coordinate system in ${sidecar}`, () => computable(describeOwn()), SRS_ADVICE);
  const { auxXml = '', prj } = sidecars;
  const { crsText } = aux ?? {};
  if (crsText)
    return prefixErrors(
      `the coordinate system in ${basename(auxXml)}`,
      () => computable(describeCrs(crsText)),
      SRS_ADVICE,
    );
  const tagged = prefixErrors(
    'the coordinate system in its GeoTIFF tags',
    () => computable(geoKeys && describeTags(geoKeys, points, notes)),
    SRS_ADVICE,
  );
  if (!prj) return tagged;
  return (
    (await tagged.catch(() => undefined)) ??
    prefixErrors(basename(prj), async () => computable(describeCrs(await readTextFile(prj))), SRS_ADVICE)
  );
}
