import type { Crs } from '../../geo/crs.js';
import { applyWarp, type FittedWarp, undoWarp } from '../../geo/fitted-warp.js';
import { buildCrs, shiftedCrs } from '../../geo/systems/build-crs.js';
import type { CrsDescription } from '../../geo/systems/description.js';
import { gridShift, type OffsetGrid } from '../../geo/systems/grid-shift.js';

/** A source's coordinate system as plain data, from which any thread can build it. */
export interface SourceCrs {
  readonly description: CrsDescription;
  readonly datumGrid?: { readonly name: string; readonly grids: readonly OffsetGrid[] };
  /** For a scan that no affine transformation fits: from true coordinates to the ones that its affine gives. */
  readonly bend?: FittedWarp;
}

export function bentCrs(crs: Crs, bend: FittedWarp | undefined): Crs {
  if (!bend) return crs;
  return {
    ...crs,
    toLonLat: (point) => crs.toLonLat(undoWarp(bend, point)),
    fromLonLat: (lonLat) => applyWarp(bend, crs.fromLonLat(lonLat)),
  };
}

export function buildSourceCrs({ description, datumGrid, bend }: SourceCrs): Crs {
  const crs = datumGrid
    ? shiftedCrs(description, gridShift(datumGrid.grids), `+nadgrids=${datumGrid.name}`)
    : buildCrs(description);
  return bentCrs(crs, bend);
}
