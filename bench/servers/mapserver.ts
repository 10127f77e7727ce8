import { copyFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type RunningServer, timed } from '../processes.js';
import { type BenchScene, SCENE_BOX, SCENE_SRS } from '../scene.js';
import { startFastCgi } from './lighttpd.js';

async function layerOf(name: string, source: string): Promise<string> {
  const path = source.replace(/\.tif$/, '-overviews.tif');
  await copyFile(source, path);
  await timed('gdaladdo', ['-q', '-r', 'average', path, 2, 4, 8, 16, 32]);
  return `LAYER
    NAME "${name}" TYPE RASTER STATUS ON DATA ${JSON.stringify(path)}
    PROJECTION "init=${SCENE_SRS.toLowerCase()}" END
    PROCESSING "RESAMPLE=BILINEAR"
    PROCESSING "CLOSE_CONNECTION=DEFER"
  END`;
}

/** On uncompressed, tiled GeoTIFFs with overviews, which is what it reads fastest. */
export async function startMapServer({ folder, photo, topo }: BenchScene): Promise<RunningServer> {
  const [mapFile, configFile] = [join(folder, 'scene.map'), join(folder, 'mapserver.conf')];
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
  WEB METADATA "wms_enable_request" "*" "wms_srs" "${SCENE_SRS} EPSG:4326 EPSG:3857" END END
  ${await layerOf('photo', photo)}
  ${await layerOf('topo', topo)}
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
