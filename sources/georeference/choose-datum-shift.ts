import { basename } from 'node:path';
import type { Point } from '../../geo/box.js';
import { ellipsoidOf, hasKnownShift, needsShift, passesForWgs84 } from '../../geo/systems/build-crs.js';
import { degreesOutside } from '../../geo/systems/datum-shift.js';
import type { CrsDescription } from '../../geo/systems/description.js';
import type { LatestRead } from '../latest-read.js';
import { blameOption } from '../prefix-errors.js';
import type { DatumGrid } from './datum-grid.js';
import type { SourceCrs } from './source-crs.js';

/** Sheets overhang their datum's coast or border by less than this. Farther out, its shift means nothing. */
const DATUM_REACH_DEGREES = 8;

function shiftByGrid(
  description: CrsDescription,
  centre: Point,
  path: string,
  { grids, fromMajorAxis }: DatumGrid,
): SourceCrs {
  if (fromMajorAxis && Math.abs(fromMajorAxis - ellipsoidOf(description.plane).a) > 1) {
    throw new Error(
      `it shifts from another datum than this file's, ${description.datum.name || 'which has no name'}`,
    );
  }
  if (!grids.some(({ area }) => degreesOutside(area, centre) === 0)) {
    throw new Error(
      `it does not cover this file, at ${centre.map((degrees) => degrees.toFixed(3)).join(', ')}`,
    );
  }
  return { description, datumGrid: { name: basename(path), grids } };
}

/** Settles how the file's datum relates to WGS 84 at `centre`, its lon/lat in that datum, and says so. */
export async function chooseDatumShift(
  description: CrsDescription,
  centre: Point,
  gridPath: string | undefined,
  datumGrids: LatestRead<DatumGrid>,
  notes: string[],
): Promise<SourceCrs> {
  const { datum, plane } = description;
  const datumName = datum.name ? `datum, ${datum.name},` : 'datum';
  if (gridPath !== undefined) {
    const isModern = datum.isWgs84 || (!needsShift(description) && passesForWgs84(plane));
    const option = `--datum-grid ${gridPath}`;
    const grid = await blameOption(option, () => datumGrids.of(gridPath));
    if (!isModern) return blameOption(option, () => shiftByGrid(description, centre, gridPath, grid));
    notes.push(`Its ${datumName} counts as WGS 84, so --datum-grid does not apply.`);
    return { description };
  }
  if (!hasKnownShift(description)) {
    throw new Error(
      `its ${datumName} has no known shift to WGS 84, so the image could land hundreds of metres off. ` +
        'Give a grid with --datum-grid, or the right EPSG code or a proj string with +towgs84=dx,dy,dz in --srs.',
    );
  }
  if (!needsShift(description)) {
    if (!datum.isWgs84 && datum.shifts.length === 0)
      notes.push(`Took its ${datumName} for WGS 84, because of its ellipsoid; --srs names another.`);
    return { description };
  }
  const nearest = datum.shifts.reduce((best, shift) =>
    degreesOutside(shift.area, centre) < degreesOutside(best.area, centre) ? shift : best,
  );
  if (degreesOutside(nearest.area, centre) > DATUM_REACH_DEGREES) {
    notes.push(`It lies far from where its ${datumName} is used, so no datum shift applies.`);
    return {
      description: {
        ...description,
        name: `${description.name} without its datum shift`,
        datum: { ...datum, shifts: [] },
      },
    };
  }
  const accuracy = nearest.accuracyMetres ? `, good to about ${nearest.accuracyMetres} m` : '';
  notes.push(
    `Shifted ${datum.name || 'its datum'} to WGS 84 by Helmert parameters${accuracy}; --datum-grid takes a grid.`,
  );
  return { description };
}
