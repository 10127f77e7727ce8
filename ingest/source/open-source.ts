import { findCrs } from '../../geo/crs-registry.js';
import { readTextFile } from '../text-file.js';
import { chooseColouring } from './colour/choose-colouring.js';
import { OpenFiles } from './open-file.js';
import type { SourceRecipe } from './open-reader.js';
import type { RasterSource, SourceOptions } from './raster-source.js';
import { findSidecars } from './sidecars/find-sidecars.js';
import { parseWorldFile } from './sidecars/world-file.js';

export async function openSource(path: string, options: SourceOptions): Promise<RasterSource<SourceRecipe>> {
  const files = new OpenFiles();
  try {
    const notes: string[] = [];
    const file = await files.openRaster(path, notes);
    const { world } = await findSidecars(path);
    const pixelToCrs = file.pixelToCrs ?? (world && parseWorldFile(await readTextFile(world)));
    if (!pixelToCrs) throw new Error('it does not say where it lies. Put a world file beside it.');
    const crs = findCrs(options.srs ?? `EPSG:${(file.geoKeys?.get(3072) ?? file.geoKeys?.get(2048))?.[0]}`);
    if (!crs) throw new Error('it states no known coordinate system. Name it with --srs.');
    const { colouring, stretch } = await chooseColouring(file, options, notes);
    const { grid, mask, isLineArt } = file;
    return {
      width: grid.width,
      height: grid.height,
      pixelToCrs,
      crs,
      srsCode: crs.code,
      isLineArt,
      stretch,
      notes,
      recipe: { grid, mask, colouring, crs: crs.code },
      close: async () => files.close(),
    };
  } catch (error) {
    files.close();
    throw error;
  }
}
