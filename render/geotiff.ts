import { type Crs, LON_LAT, WEB_MERCATOR } from '../geo/crs.js';
import { CRS_ALIASES } from '../geo/crs-registry.js';
import type { View } from '../geo/view.js';
import type { Bitmap, Pause } from '../raster/bitmap.js';
import { encodeTiff } from '../raster/tiff.js';

/** A GeoKey takes a code up to here. ESRI's codes are larger. */
const LAST_GEO_KEY_CODE = 32_766;

/** An alias such as CRS:84 goes under its EPSG code. */
function epsgNumberOf(crs: Crs): number {
  const { code } = CRS_ALIASES.has(crs.code) ? (crs.isGeographic ? LON_LAT : WEB_MERCATOR) : crs;
  return Number(code.replace('EPSG:', ''));
}

/** Why a GeoTIFF cannot name the system, if it cannot. */
export function geoTiffObjection(crs: Crs): string | undefined {
  if (epsgNumberOf(crs) <= LAST_GEO_KEY_CODE) return undefined;
  return `GeoTIFF has no code for ${crs.code}. Ask for PNG, or for a system with an EPSG code up to ${LAST_GEO_KEY_CODE}.`;
}

/** The picture with its place, by OGC GeoTIFF 1.1. */
export function encodeGeoTiff(
  canvas: Bitmap,
  hasAlpha: boolean,
  { crs, box, width, height }: View,
  pause: Pause,
): Promise<Buffer> {
  const objection = geoTiffObjection(crs);
  if (objection) throw new Error(objection);
  const geoKeys = [
    [1024, crs.isGeographic ? 2 : 1], // GTModelType
    [1025, 1], // GTRasterType: PixelIsArea
    [crs.isGeographic ? 2048 : 3072, epsgNumberOf(crs)],
  ];
  return encodeTiff(
    canvas,
    hasAlpha,
    [
      [33550, 'double', [(box.maxX - box.minX) / width, (box.maxY - box.minY) / height, 0]], // ModelPixelScale
      [33922, 'double', [0, 0, 0, box.minX, box.maxY, 0]], // ModelTiepoint
      [34735, 'short', [1, 1, 0, geoKeys.length, ...geoKeys.flatMap(([key, value]) => [key, 0, 1, value])]],
    ],
    pause,
  );
}
