import type { Crs } from '../geo/crs.js';
import { epsgNumberOf } from '../geo/crs-registry.js';
import type { View } from '../geo/view.js';
import type { TiffField } from '../raster/tiff-directory.js';
import { TerrawmsError } from '../runtime/errors.js';

/** A GeoKey takes a code up to here. ESRI's codes are larger. */
const LAST_GEO_KEY_CODE = 32_766;

/** Why a GeoTIFF cannot name the system, if it cannot. */
export function geoTiffObjection(crs: Crs): string | undefined {
  if (epsgNumberOf(crs) <= LAST_GEO_KEY_CODE) return undefined;
  return `GeoTIFF has no code for ${crs.code}. Ask for PNG, or for a system with an EPSG code up to ${LAST_GEO_KEY_CODE}.`;
}

/** A picture's place, by OGC GeoTIFF 1.1. */
export function geoTiffFields({ crs, box, width, height }: View): TiffField[] {
  const objection = geoTiffObjection(crs);
  if (objection) throw new TerrawmsError('invalid-option', objection);
  const geoKeys = [
    [1024, crs.isGeographic ? 2 : 1], // GTModelType
    [1025, 1], // GTRasterType: PixelIsArea
    [crs.isGeographic ? 2048 : 3072, epsgNumberOf(crs)],
  ];
  return [
    [33550, 'double', [(box.maxX - box.minX) / width, (box.maxY - box.minY) / height, 0]], // ModelPixelScale
    [33922, 'double', [0, 0, 0, box.minX, box.maxY, 0]], // ModelTiepoint
    [34735, 'short', [1, 1, 0, geoKeys.length, ...geoKeys.flatMap(([key, value]) => [key, 0, 1, value])]],
  ];
}
