import { LON_LAT, WEB_MERCATOR } from '../geo/crs.js';
import type { View } from '../geo/view.js';
import type { Bitmap } from '../raster/bitmap.js';
import { encodeTiff } from '../raster/tiff.js';

/** The picture with its place, by OGC GeoTIFF 1.1. */
export function encodeGeoTiff(
  canvas: Bitmap,
  hasAlpha: boolean,
  { crs, box, width, height }: View,
): Promise<Buffer> {
  // An alias such as CRS:84 is written under its EPSG code.
  const { code } = [LON_LAT, WEB_MERCATOR].find(({ definition }) => definition === crs.definition) ?? crs;
  const geoKeys = [
    [1024, crs.isGeographic ? 2 : 1], // GTModelType
    [1025, 1], // GTRasterType: PixelIsArea
    [crs.isGeographic ? 2048 : 3072, Number(code.replace('EPSG:', ''))],
  ];
  return encodeTiff(canvas, hasAlpha, [
    [33550, 'double', [(box.maxX - box.minX) / width, (box.maxY - box.minY) / height, 0]], // ModelPixelScale
    [33922, 'double', [0, 0, 0, box.minX, box.maxY, 0]], // ModelTiepoint
    [34735, 'short', [1, 1, 0, geoKeys.length, ...geoKeys.flatMap(([key, value]) => [key, 0, 1, value])]],
  ]);
}
