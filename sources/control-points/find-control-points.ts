// Reads a file's control points from wherever they are kept.
import { basename } from 'node:path';
import { type Affine, applyAffine, invertAffine } from '../../geo/affine.js';
import type { Point } from '../../geo/box.js';
import { describeCrs } from '../../geo/systems/describe-crs.js';
import { prefixErrors } from '../prefix-errors.js';
import type { RasterFile } from '../raster-file.js';
import { readTextFile } from '../text-file.js';
import { type ControlPoint, type ControlPoints, isNearImage } from './control-points.js';
import { parseMapInfoTab } from './mapinfo-tab.js';
import { parseOziMap } from './ozi-map.js';
import { parseQgisPoints } from './qgis-points.js';

/** With the name of the sidecar that they came from, if any. */
export type FoundPoints = ControlPoints & { readonly sidecar?: string };

/** ArcGIS gives a point where it showed the image before: by its old position, or else in pixels, or in inches. */
function esriPixelFinder(
  { grid, pixelsPerInch }: RasterFile,
  links: readonly ControlPoint[],
  earlier: Affine | undefined,
): (shown: Point) => Point {
  const fromEarlier = earlier && ((shown: Point): Point => applyAffine(invertAffine(earlier), shown));
  // A world file may also have been written from these very points.
  if (fromEarlier && links.every(({ pixel }) => isNearImage(fromEarlier(pixel), grid))) return fromEarlier;
  if (links.every(({ pixel }) => pixel[1] <= 0.5)) return ([x, y]) => [x, -y];
  return pixelsPerInch
    ? ([x, y]) => [x * pixelsPerInch[0], grid.height - y * pixelsPerInch[1]]
    : (shown) => shown;
}

/** These count before any other placement. `earlier` is the one that the file has without them. */
export function pointsInAux(file: RasterFile, earlier: Affine | undefined): FoundPoints | undefined {
  const { controlPoints, esriLinks, pointsCrsText } = file.aux ?? {};
  const toPixel = esriLinks && esriPixelFinder(file, esriLinks, earlier);
  const points = toPixel
    ? esriLinks?.map(({ pixel, ground }) => ({ pixel: toPixel(pixel), ground }))
    : controlPoints;
  return (
    points && {
      points,
      sidecar: basename(file.sidecars.auxXml ?? ''),
      describeCrs: pointsCrsText ? () => describeCrs(pointsCrsText) : undefined,
    }
  );
}

/** These count only for a file that has no affine transformation. */
export async function otherPoints({ controlPoints, sidecars }: RasterFile): Promise<FoundPoints | undefined> {
  if (controlPoints) return { points: controlPoints };
  for (const [path, parse] of [
    [sidecars.qgisPoints, parseQgisPoints],
    [sidecars.mapInfoTab, parseMapInfoTab],
    [sidecars.oziMap, parseOziMap],
  ] as const) {
    if (!path) continue;
    const sidecar = basename(path);
    return { ...(await prefixErrors(sidecar, async () => parse(await readTextFile(path)))), sidecar };
  }
  return undefined;
}
