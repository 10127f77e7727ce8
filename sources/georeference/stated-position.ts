// Where a file and its sidecars say that its pixels lie.
import { basename, parse } from 'node:path';
import type { Affine } from '../../geo/affine.js';
import { type FoundPoints, otherPoints, pointsInAux } from '../control-points/find-control-points.js';
import { fitAffine } from '../control-points/fit-placement.js';
import { prefixErrors } from '../prefix-errors.js';
import type { RasterFile } from '../raster-file.js';
import { parseWorldFile } from '../sidecars/world-file.js';
import { readTextFile } from '../text-file.js';

export interface StatedPosition {
  /** With control points, the one that fits them best. */
  readonly affine: Affine;
  readonly controlPoints?: FoundPoints;
}

async function findAffine(file: RasterFile): Promise<Affine | undefined> {
  const { sidecars, aux } = file;
  const { world } = sidecars;
  const stated = aux?.pixelToCrs ?? file.pixelToCrs;
  if (stated) {
    const [, a, b, , c, d] = stated;
    if (!stated.every(Number.isFinite) || !(Math.abs(a * d - b * c) > 0))
      throw new Error('its GeoTIFF tags are corrupt: they give the pixels no size or position.');
    return stated;
  }
  if (world)
    return prefixErrors(`the world file ${basename(world)}`, async () =>
      parseWorldFile(await readTextFile(world)),
    );
  return undefined;
}

/** In GDAL's order: .aux.xml, the file's own tags, a world file, and then control points from anywhere else. */
export async function findStatedPosition(file: RasterFile): Promise<StatedPosition> {
  const affine = await findAffine(file);
  const controlPoints = pointsInAux(file, affine) ?? (affine ? undefined : await otherPoints(file));
  if (controlPoints) return { affine: fitAffine(controlPoints.points), controlPoints };
  if (affine) return { affine };
  throw new Error(
    `it does not say where it lies. Put its world file beside it, as ${parse(file.path).name}.wld.`,
  );
}
