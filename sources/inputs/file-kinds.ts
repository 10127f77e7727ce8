// What a file's extension says that it may be.
import { extname } from 'node:path';

function kindOf(...lines: string[]): (path: string) => boolean {
  const extensions = new Set(lines.flatMap((line) => line.split(' ')));
  return (path) => extensions.has(extname(path).slice(1).toLowerCase());
}

/** What a folder is searched for. Any other file is tried only when it is named. */
export const isRasterName: (path: string) => boolean = kindOf(
  'tif tiff gtif gtiff btf tf8 cog jpg jpeg jpe png gif webp bmp',
  'jp2 j2k jpx jpf sid ecw img vrt ntf nitf kap bil bip bsq dem asc hgt dt0 dt1 dt2 flt',
  // Native DOQs are named for their quadrant.
  'doq coq nws nes sws ses nwc nec swc sec',
);

/** These hold documents or vectors as often as they hold imagery. */
export const isContainerName: (path: string) => boolean = kindOf('pdf mbtiles gpkg');

export const isOtherArchiveName: (path: string) => boolean = kindOf('zip kmz tar tgz gz bz2 xz 7z rar');

export const isRareRasterName: (path: string) => boolean = kindOf(
  'nc hdf h5 he5 grb grib grib2 adf ers rst sdat grd pix rsw xyz bag kml ozf2 ozfx3 pmtiles heic heif avif jxl pgm ppm',
);
