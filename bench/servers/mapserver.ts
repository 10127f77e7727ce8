import { copyFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type RunningServer, timed } from '../processes.js';
import { type BenchScene, type PlacedFile, SCENE_BOX, SCENE_SRS, USGS_SHEET_SRS } from '../scene.js';
import { startFastCgi } from './lighttpd.js';

/** For seeding the tile caches. It has the pixels of any PNG, and takes no time to compress. */
export const SEEDING_FORMAT = 'image/x-png';

async function withOverviews(source: string): Promise<string> {
  const path = source.replace(/\.tif$/, '-overviews.tif');
  await copyFile(source, path);
  await timed('gdaladdo', ['-q', '-r', 'average', path, 2, 4, 8, 16, 32]);
  return path;
}

type LayerFile = Pick<PlacedFile, 'path' | 'srs'>;

function layerOf([name, { path, srs }]: [string, LayerFile]): string {
  return `LAYER
    NAME "${name}" TYPE RASTER STATUS ON ${path.endsWith('.shp') ? 'TILEINDEX' : 'DATA'} ${JSON.stringify(path)}
    PROJECTION "init=${srs.toLowerCase()}" END
    PROCESSING "RESAMPLE=BILINEAR"
    PROCESSING "CLOSE_CONNECTION=DEFER"
  END`;
}

/** On uncompressed, tiled GeoTIFFs with overviews, which is what it reads fastest. */
export async function startMapServer({ folder, photo, topo, sheet }: BenchScene): Promise<RunningServer> {
  return startMapServerOn(folder, {
    photo: { path: await withOverviews(photo), srs: SCENE_SRS },
    topo: { path: await withOverviews(topo), srs: SCENE_SRS },
    sheet: { path: await withOverviews(sheet.path), srs: sheet.srs },
  });
}

/** Each layer is a raster, or a tile index. */
export async function startMapServerOn(
  folder: string,
  fileByLayer: Readonly<Record<string, LayerFile>>,
): Promise<RunningServer> {
  const mapFile = join(folder, 'scene.map');
  const configFile = join(folder, 'mapserver.conf');
  const { minX, minY, maxX, maxY } = SCENE_BOX;
  await writeFile(
    mapFile,
    `MAP
  NAME "scene" EXTENT ${minX} ${minY} ${maxX} ${maxY} UNITS FEET MAXSIZE 8192
  PROJECTION "init=${SCENE_SRS.toLowerCase()}" END
  OUTPUTFORMAT
    NAME "jpeg" DRIVER "AGG/JPEG" MIMETYPE "image/jpeg" IMAGEMODE RGB
    FORMATOPTION "QUALITY=80" FORMATOPTION "OPTIMIZED=NO"
  END
  OUTPUTFORMAT
    NAME "stored" DRIVER "AGG/PNG" MIMETYPE "${SEEDING_FORMAT}" IMAGEMODE RGB FORMATOPTION "COMPRESSION=0"
  END
  WEB METADATA "wms_enable_request" "*" "wms_srs" "${SCENE_SRS} ${USGS_SHEET_SRS} EPSG:4326 EPSG:3857" END END
  ${Object.entries(fileByLayer).map(layerOf).join('\n')}
END
`,
  );
  await writeFile(
    configFile,
    `CONFIG ENV MS_MAPFILE ${JSON.stringify(mapFile)} MS_MAP_NO_PATH "1" END END\n`,
  );
  return startFastCgi('MapServer', folder, '/usr/bin/mapserv', {
    MAPSERVER_CONFIG_FILE: configFile,
    GDAL_CACHEMAX: '256',
  });
}
