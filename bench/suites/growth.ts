// Whether the cost of the same work grows with the number of layers and periods in the store.
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PYTHON } from '../../test/interop/support/environment.js';
import { startFileServer } from '../../test/support/file-server.js';
import { note, type RunningServer, timed } from '../processes.js';
import { figure, table, times } from '../report.js';
import { SMALL_CACHE, startTerrawms, terrawms } from '../servers/terrawms.js';
import type { Bench, Findings } from './suite.js';

const LAYERS_PER_BATCH = 200;
const BATCHES = 10;
const DAYS = 3650;
const DAY_MS = 86_400_000;
const REPEATS = 5;
/** In tiles of 16 px, its header has 4 MB. */
const LARGE_HEADER_FILE_PIXELS = 9216;

/** Each file has other pixels, so that none is skipped. */
const WRITE_TINY_FILES = `
import sys
from osgeo import gdal
for index, path in enumerate(sys.argv[1:]):
    file = gdal.GetDriverByName('GTiff').Create(path, 16, 16, 3)
    file.SetProjection('EPSG:26915')
    file.SetGeoTransform([500000, 1, 0, 5000000, 0, -1])
    for band, value in enumerate([index % 200, index // 200, 99]):
        file.GetRasterBand(band + 1).Fill(value + 20)
    file = None
`;

async function writeTinyFiles(folder: string, names: readonly string[]): Promise<string[]> {
  await mkdir(folder, { recursive: true });
  const paths = names.map((name) => join(folder, `${name}.tif`));
  await timed(PYTHON, ['-c', WRITE_TINY_FILES, ...paths]);
  return paths;
}

function costRow(title: string, firstSeconds: number, laterSeconds: number): string[] {
  return [title, figure(firstSeconds, 2), figure(laterSeconds, 2), times(laterSeconds / firstSeconds)];
}

async function importBatches(folder: string, store: string): Promise<string[][]> {
  const seconds: number[] = [];
  for (let batch = 0; batch < BATCHES; batch++) {
    const names = Array.from({ length: LAYERS_PER_BATCH }, (_, index) => `sheet${batch}-${index}`);
    seconds.push(await terrawms(store, 'import', ...(await writeTinyFiles(join(folder, 'sheets'), names))));
  }
  return [4, BATCHES].map((batch) =>
    costRow(`${LAYERS_PER_BATCH} files as new layers, batch ${batch}`, seconds[0], seconds[batch - 1]),
  );
}

async function importIntoDays(folder: string): Promise<string[]> {
  const days = Array.from({ length: 1 + DAYS + REPEATS }, (_, day) =>
    new Date(Date.UTC(2010, 0, 1) + day * DAY_MS).toISOString().slice(0, 10),
  );
  const paths = await writeTinyFiles(join(folder, 'days'), days);
  const young = join(folder, 'one-day.db');
  const old = join(folder, 'days.db');
  const add = (store: string, ...files: string[]): Promise<number> =>
    terrawms(store, 'import', ...files, '--layer', 'photo', '--time', 'day');
  await add(young, paths[0]);
  await add(old, ...paths.slice(0, DAYS));
  let youngSeconds = 0;
  let oldSeconds = 0;
  for (const path of paths.slice(-REPEATS)) {
    youngSeconds += await add(young, path);
    oldSeconds += await add(old, path);
  }
  return costRow(
    `One file, into a layer of ${figure(DAYS)} days`,
    youngSeconds / REPEATS,
    oldSeconds / REPEATS,
  );
}

/** Asks for /health all the while. */
async function measureDocument(server: RunningServer, title: string, url: URL): Promise<string[]> {
  let isDone = false;
  let longestWaitMs = 0;
  let mostMb = 0;
  const watch = async (): Promise<void> => {
    while (!isDone) {
      const askedAt = performance.now();
      await (await fetch(new URL('/health', url))).arrayBuffer();
      longestWaitMs = Math.max(longestWaitMs, performance.now() - askedAt);
      mostMb = Math.max(mostMb, server.memoryMb());
      await sleep(20);
    }
  };
  const watching = watch();
  const start = performance.now();
  const { byteLength } = await (await fetch(url)).arrayBuffer();
  const seconds = (performance.now() - start) / 1000;
  isDone = true;
  await watching;
  return [title, figure(byteLength / 1e6, 1), figure(seconds, 2), figure(longestWaitMs), figure(mostMb)];
}

async function measureCapabilities(store: string): Promise<string[][]> {
  const server = await startTerrawms('terrawms', store, ...SMALL_CACHE, '--workers', '1');
  const wmts = new URL('/wmts', server.wmsUrl);
  const otherHost = new URL(wmts.href.replace('127.0.0.1', 'localhost'));
  const rows = [
    await measureDocument(server, 'WMTS, the first request', wmts),
    await measureDocument(server, 'WMTS, under another host name', otherHost),
    await measureDocument(
      server,
      'WMS, the first request',
      new URL(`${server.wmsUrl}REQUEST=GetCapabilities`),
    ),
  ];
  await server.stop();
  return rows;
}

async function measureLargeHeader(folder: string): Promise<string[][]> {
  const side = LARGE_HEADER_FILE_PIXELS;
  const path = join(folder, 'large.tif');
  await timed('gdal_create', [
    ...['-outsize', side, side],
    ...['-burn', 99],
    ...['-a_srs', 'EPSG:26915'],
    ...['-a_ullr', 500_000, 5_000_000, 500_000 + side, 5_000_000 - side],
    ...['TILED=YES', 'BLOCKXSIZE=16', 'BLOCKYSIZE=16', 'BIGTIFF=YES'].flatMap((option) => ['-co', option]),
    path,
  ]);
  await timed('gdaladdo', [path, 2, 4, 8, 16]);
  const host = await startFileServer(folder);
  const store = join(folder, 'large-header.db');
  await terrawms(store, 'import', `${host.url}/large.tif`, '--link', '--layer', 'photo');
  const server = await startTerrawms('terrawms', store, ...SMALL_CACHE, '--workers', '1');
  const rows: string[][] = [];
  for (const [index, title] of ['The first', 'The second, of other ground'].entries()) {
    const west = 500_000 + index * 1000;
    const view = `SRS=EPSG:26915&BBOX=${west},4999000,${west + 256},4999256&WIDTH=256&HEIGHT=256`;
    host.clearLog();
    const reply = await fetch(
      `${server.wmsUrl}VERSION=1.1.1&REQUEST=GetMap&LAYERS=photo&STYLES=&FORMAT=image/png&${view}`,
    );
    if (!reply.headers.get('content-type')?.startsWith('image/')) throw new Error(await reply.text());
    const bytes = host.log.reduce((sum, request) => sum + request.bytes, 0);
    rows.push([title, figure(bytes / 1000)]);
  }
  await server.stop();
  host.close();
  return rows;
}

export async function growth({ scene }: Bench): Promise<Findings> {
  const folder = join(scene.folder, 'growth');
  const store = join(folder, 'layers.db');
  note('Importing layers');
  const imports = await importBatches(folder, store);
  note('Importing days');
  imports.push(await importIntoDays(folder));
  const layers = figure(BATCHES * LAYERS_PER_BATCH);
  const tables = [
    table(['Import', 'Seconds at first', 'Seconds then', 'Cost'], imports),
    table(
      [
        `Capabilities of ${layers} layers`,
        'MB sent',
        'Seconds',
        'Longest wait for /health, ms',
        'Server, MB',
      ],
      await measureCapabilities(store),
    ),
    table(['Maps of a link with a large header', 'kB read'], await measureLargeHeader(folder)),
  ];
  return { markdown: tables.join('\n\n') };
}
