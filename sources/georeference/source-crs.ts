import type { Crs } from '../../geo/crs.js';
import { buildCrs, shiftedCrs } from '../../geo/systems/build-crs.js';
import type { CrsDescription } from '../../geo/systems/description.js';
import { gridShift, type OffsetGrid } from '../../geo/systems/grid-shift.js';

/** A source's coordinate system as plain data, from which any thread can build it. */
export interface SourceCrs {
  readonly description: CrsDescription;
  readonly datumGrid?: { readonly name: string; readonly grids: readonly OffsetGrid[] };
}

export function buildSourceCrs({ description, datumGrid }: SourceCrs): Crs {
  return datumGrid
    ? shiftedCrs(description, gridShift(datumGrid.grids), `+nadgrids=${datumGrid.name}`)
    : buildCrs(description);
}
