import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { edgesOf } from '../../geo/box.js';
import { freePort } from '../../server/process/free-port.js';
import { launch, type RunningServer, timed } from '../processes.js';
import { mercatorSceneBox, POPULAR_ZOOMS } from '../requests.js';
import { type BenchScene, FEET_PER_PIXEL, SCENE_BOX, SCENE_SRS } from '../scene.js';
import { startMapCacheModule } from './apache.js';
import { startFastCgi } from './lighttpd.js';
import { SEEDING_FORMAT } from './mapserver.js';
import { PROCESSES } from './terrawms.js';

// Both are seeded in full from MapServer, with JPEG tiles of the quality that terrawms stores.
const RESOLUTIONS = [32, 16, 8, 4, 2, 1].map((pixels) => pixels * FEET_PER_PIXEL);
const STORED_QUALITY = 85;
const EXTENT = edgesOf(SCENE_BOX);

/** As an Apache module and as FastCGI, on the same tiles. */
export async function startMapCaches(
  { folder }: BenchScene,
  source: RunningServer,
): Promise<RunningServer[]> {
  const path = join(folder, 'mapcache.xml');
  await writeFile(
    path,
    `<mapcache>
  <cache name="disk" type="disk"><base>${join(folder, 'mapcache')}</base></cache>
  <source name="scene" type="wms">
    <getmap><params><FORMAT>${SEEDING_FORMAT}</FORMAT><LAYERS>photo</LAYERS></params></getmap>
    <http><url>${source.wmsUrl}</url></http>
  </source>
  <grid name="native">
    <srs>${SCENE_SRS}</srs><units>ft</units><size>256 256</size>
    <extent>${EXTENT.join(' ')}</extent><resolutions>${RESOLUTIONS.join(' ')}</resolutions>
  </grid>
  <format name="stored" type="JPEG"><quality>${STORED_QUALITY}</quality></format>
  <format name="served" type="JPEG"><quality>80</quality><optimize>false</optimize></format>
  <tileset name="photo">
    <source>scene</source><cache>disk</cache><grid>native</grid><format>stored</format><metatile>8 8</metatile>
  </tileset>
  <tileset name="xyz">
    <source>scene</source><cache>disk</cache><grid>GoogleMapsCompatible</grid><format>served</format><metatile>8 8</metatile>
  </tileset>
  <service type="gmaps" enabled="true"/>
  <service type="wms" enabled="true">
    <full_wms>assemble</full_wms><resample_mode>bilinear</resample_mode><format>served</format><maxsize>8192</maxsize>
  </service>
  <locker type="disk"><directory>${folder}</directory></locker>
</mapcache>
`,
  );
  await timed('mapcache_seed', ['-q', '-c', path, '-t', 'photo', '-n', PROCESSES]);
  const zooms = `${POPULAR_ZOOMS[0]},${POPULAR_ZOOMS.at(-1)}`;
  await timed('mapcache_seed', [
    '-q',
    '-c',
    path,
    '-t',
    'xyz',
    '-n',
    PROCESSES,
    '-z',
    zooms,
    '-e',
    edgesOf(mercatorSceneBox()).join(),
  ]);
  const servers = [
    await startMapCacheModule('MapCache', folder, path),
    await startFastCgi('MapCache, FastCGI', folder, '/usr/lib/cgi-bin/mapcache', {
      MAPCACHE_CONFIG_FILE: path,
    }),
  ];
  return servers.map((server) => ({
    ...server,
    tileUrl: ({ zoom, column, row }) =>
      server.wmsUrl.replace('?', `gmaps/xyz@GoogleMapsCompatible/${zoom}/${column}/${row}.jpg`),
  }));
}

export async function startMapProxy({ folder }: BenchScene, source: RunningServer): Promise<RunningServer> {
  const jpegOf = (quality: number): object => ({
    format: 'image/jpeg',
    encoding_options: { jpeg_quality: quality },
  });
  const configuration = {
    services: {
      wms: { srs: [SCENE_SRS, 'EPSG:4326', 'EPSG:3857'], image_formats: ['image/jpeg', 'image/png'] },
    },
    layers: [{ name: 'photo', title: 'photo', sources: ['tiles'] }],
    caches: {
      tiles: {
        grids: ['native'],
        sources: ['scene'],
        format: 'image/jpeg',
        image: jpegOf(STORED_QUALITY),
        meta_size: [8, 8],
        meta_buffer: 0,
      },
    },
    sources: {
      scene: {
        type: 'wms',
        supported_formats: [SEEDING_FORMAT],
        req: { url: source.wmsUrl, layers: 'photo', format: SEEDING_FORMAT },
      },
    },
    grids: { native: { srs: SCENE_SRS, bbox: EXTENT, res: RESOLUTIONS } },
    globals: {
      cache: { base_dir: join(folder, 'mapproxy') },
      image: { resampling_method: 'bilinear', paletted: false, formats: { 'image/jpeg': jpegOf(80) } },
    },
  };
  // YAML reads JSON.
  const path = join(folder, 'mapproxy.yaml');
  const seeds = join(folder, 'seed.yaml');
  await writeFile(path, JSON.stringify(configuration));
  await writeFile(seeds, JSON.stringify({ seeds: { all: { caches: ['tiles'] } } }));
  await timed('mapproxy-seed', ['-q', '-q', '-c', PROCESSES, '-f', path, '-s', seeds]);
  const port = await freePort();
  const application = `mapproxy.wsgiapp:make_wsgi_app(${JSON.stringify(path)})`;
  return launch('MapProxy', `http://127.0.0.1:${port}/service?`, [
    '/usr/bin/gunicorn',
    '-w',
    PROCESSES,
    '-b',
    `127.0.0.1:${port}`,
    application,
  ]);
}
