// What linking COGs costs, and how fast they are served where they lie.
import { mkdir, readdir, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Box } from '../../geo/box.js';
import { PYTHON } from '../../test/interop/support/environment.js';
import { type FileServer, roundTripsOf, startFileServer } from '../../test/support/file-server.js';
import { compareLoads, fetchMap, forSeconds, runLoad } from '../load.js';
import { note, timed } from '../processes.js';
import { figure, table, times } from '../report.js';
import { type MapRequest, type RequestShape, randomRequests } from '../requests.js';
import { FEET_PER_PIXEL, SCENE_BOX, SCENE_SRS, sceneBoxOf } from '../scene.js';
import { startMapServerOn } from '../servers/mapserver.js';
import { SMALL_CACHE, startTerrawms, terrawms } from '../servers/terrawms.js';
import type { Bench, Findings } from './suite.js';

const JPEG_COG = ['-q', '-of', 'COG', '-co', 'COMPRESS=JPEG', '-co', 'NUM_THREADS=ALL_CPUS'];
const LARGE = { files: 4, pixels: 10_000 };
const SMALL = { across: 40, down: 25, pixels: 1024 };
const LATENCY_MS = 50;
const MAPS_PER_TURN = 500;
const WARM_UP_SECONDS = 20;

const WORKLOADS: Readonly<Record<string, RequestShape>> = {
  "JPEG, the files' own system": {},
  'JPEG, EPSG:4326': { srs: 'EPSG:4326' },
  '256 px JPEG, EPSG:3857': { srs: 'EPSG:3857', width: 256, height: 256 },
  'PNG, EPSG:3857': { srs: 'EPSG:3857', format: 'image/png' },
};

/** GDAL takes a tenth of a second to start, so one process writes all the small files. */
const WRITE_SMALL_COGS = `
import sys
from osgeo import gdal
photo, folder = gdal.Open(sys.argv[1]), sys.argv[2]
for file in range(${SMALL.across * SMALL.down}):
    column, row, side, feet = file % ${SMALL.across}, file // ${SMALL.across}, ${SMALL.pixels}, ${SMALL.pixels * FEET_PER_PIXEL}
    west, north = ${SCENE_BOX.minX} + column * feet, ${SCENE_BOX.maxY} - row * feet
    gdal.Translate(f'{folder}/{file}.tif', photo, format='COG', srcWin=[column % 11 * side, row % 11 * side, side, side],
        outputBounds=[west, north, west + feet, north - feet], creationOptions=['COMPRESS=JPEG', 'BLOCKSIZE=256', 'OVERVIEW_RESAMPLING=AVERAGE'])
`;

async function newFolder(...parts: string[]): Promise<string> {
  await mkdir(join(...parts), { recursive: true });
  return join(...parts);
}

/** Links every file of a folder of the host through a STAC catalogue. Returns a row of the table. */
async function linkAll(host: FileServer, root: string, name: string, title: string): Promise<string[]> {
  const files = await readdir(join(root, name));
  const features = files.map((id) => ({
    type: 'Feature',
    id,
    assets: { visual: { href: `${name}/${id}` } },
  }));
  await writeFile(join(root, `${name}.json`), JSON.stringify({ type: 'FeatureCollection', features }));
  const store = join(root, `${name}.db`);
  host.clearLog();
  const seconds = await terrawms(store, 'import', `${host.url}/${name}.json`, '--link', '--layer', 'photo');
  const sizes = await Promise.all(files.map(async (file) => (await stat(join(root, name, file))).size));
  const total = sizes.reduce((sum, size) => sum + size);
  const read = host.log.reduce((sum, { bytes }) => sum + bytes, 0);
  const stored = (await stat(store)).size;
  const shares = [read, stored].map((bytes) => `${figure((100 * bytes) / total, 1)}%`);
  return [
    title,
    figure(total / 1e6),
    ...shares,
    figure(host.log.length / files.length, 1),
    figure(seconds, 1),
  ];
}

async function measureMaps(
  host: FileServer,
  store: string,
  boxes: Readonly<Record<string, Box>>,
): Promise<string[][]> {
  const server = await startTerrawms('terrawms', store, ...SMALL_CACHE, '--workers', '1');
  const rows: string[][] = [];
  for (const [title, box] of Object.entries(boxes)) {
    const height = Math.round((1024 * (box.maxY - box.minY)) / (box.maxX - box.minX));
    const map: MapRequest = {
      srs: SCENE_SRS,
      box,
      width: 1024,
      height,
      format: 'image/jpeg',
      layer: 'photo',
      style: '',
    };
    host.clearLog();
    await fetchMap(server, map);
    rows.push([title, figure(host.log.length), figure(roundTripsOf(host))]);
  }
  await server.stop();
  return rows;
}

async function measureRemote({ scene }: Bench): Promise<string[]> {
  note('Writing COGs');
  const root = join(scene.folder, 'host');
  const large = await newFolder(root, 'large');
  const small = await newFolder(root, 'small');
  for (let file = 0; file < LARGE.files; file++) {
    const west = SCENE_BOX.minX + file * LARGE.pixels * FEET_PER_PIXEL;
    const north = SCENE_BOX.maxY;
    const feet = LARGE.pixels * FEET_PER_PIXEL;
    await timed('gdal_translate', [
      ...JPEG_COG,
      ...['-srcwin', file * 501, file * 333, LARGE.pixels, LARGE.pixels],
      ...['-a_ullr', west, north, west + feet, north - feet],
      scene.photo,
      join(large, `${file}.tif`),
    ]);
  }
  await timed(PYTHON, ['-c', WRITE_SMALL_COGS, scene.photo, small]);
  note('Linking');
  const host = await startFileServer(root);
  const count = figure(SMALL.across * SMALL.down);
  const imports = [
    await linkAll(host, root, 'large', `${LARGE.files} of ${figure(LARGE.pixels)} px`),
    await linkAll(host, root, 'small', `${count} of ${figure(SMALL.pixels)} px`),
  ];
  host.delayMs = LATENCY_MS;
  const closeTo = (pixels: number): Box => {
    const { maxX: minX, minY: maxY } = sceneBoxOf(pixels);
    return { minX, maxX: minX + 1024 * FEET_PER_PIXEL, minY: maxY - 768 * FEET_PER_PIXEL, maxY };
  };
  const maps = [
    ...(await measureMaps(host, join(root, 'small.db'), {
      [`All ${count} files`]: sceneBoxOf(SMALL.across * SMALL.pixels, SMALL.down * SMALL.pixels),
    })),
    ...(await measureMaps(host, join(root, 'large.db'), {
      'Part of one large file, at full detail': closeTo(1300),
      'Another part of that file': closeTo(5300),
    })),
  ];
  host.close();
  return [
    table(
      ['JPEG COGs linked over HTTP', 'Their MB', 'Read', 'Stored', 'Requests a file', 'Seconds'],
      imports,
    ),
    table(['A map, 1,024 px wide', 'Requests', 'Round trips'], maps),
  ];
}

async function measureLocal({ scene, effort }: Bench): Promise<string> {
  note('Serving local COGs');
  const folder = await newFolder(scene.folder, 'cogs');
  const store = join(scene.folder, 'linked.db');
  const index = join(scene.folder, 'index.shp');
  const names = await readdir(scene.county);
  for (const name of names)
    await timed('gdal_translate', [...JPEG_COG, join(scene.county, name), join(folder, name)]);
  await timed('gdaltindex', [index, ...names.map((name) => join(folder, name))]);
  await terrawms(store, 'import', folder, '--link', '--layer', 'photo');
  const servers = [
    await startTerrawms('terrawms', store, ...SMALL_CACHE),
    await startMapServerOn(scene.folder, { photo: { path: index, srs: SCENE_SRS } }),
  ];
  for (const server of servers)
    await runLoad(
      server,
      forSeconds(WARM_UP_SECONDS * effort, randomRequests(9, { width: 256, height: 256 })),
    );
  const rows: string[][] = [];
  for (const [title, shape] of Object.entries(WORKLOADS)) {
    const count = MAPS_PER_TURN * effort * (shape.format ? 0.25 : 1);
    const rates = await compareLoads(servers, randomRequests(80, shape), count);
    const cells = rates.flatMap((rate, at) => [figure(rate), figure(servers[at].memoryMb())]);
    rows.push([title, ...cells, times(rates[0] / rates[1])]);
  }
  await Promise.all(servers.map((server) => server.stop()));
  return table(['From local COGs', 'terrawms, maps/s', 'MB', 'MapServer, maps/s', 'MB', 'Ratio'], rows);
}

export async function links(bench: Bench): Promise<Findings> {
  return { markdown: [await measureLocal(bench), ...(await measureRemote(bench))].join('\n\n') };
}
