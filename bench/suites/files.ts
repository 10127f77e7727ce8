// What a layer of a great many files costs.
import { join } from 'node:path';
import { centreOf } from '../../geo/box.js';
import { sharp } from '../../raster/sharp.js';
import { writeChipStore } from '../chip-store.js';
import { compareLoads, percentile, runLoad } from '../load.js';
import { note } from '../processes.js';
import { figure, table, times } from '../report.js';
import { randomRequests, take } from '../requests.js';
import { SCENE_SRS, sceneBoxOf, writeWorldFile } from '../scene.js';
import { SMALL_CACHE, startTerrawms, terrawms } from '../servers/terrawms.js';
import type { Bench, Findings } from './suite.js';

const CHIP_PIXELS = 256;
/** 100,000 files of this size fit into the large photo. */
const TINY_PIXELS = 80;
/** In pixels of the files, for one pixel of a map. */
const ZOOMS = [0.5, 1, 1.5, 2, 4, 16];
const MAPS_PER_TURN = 250;
const REPEATS = 5;

async function zoomTable({ scene, effort, largePhoto }: Bench): Promise<string> {
  note('Cutting the large photo into small files');
  const { path, side } = await largePhoto();
  const single = join(scene.folder, 'single.db');
  const many = join(scene.folder, 'many.db');
  await terrawms(single, 'import', path, '--srs', SCENE_SRS, '--layer', 'photo');
  await writeChipStore(many, path, side / CHIP_PIXELS, CHIP_PIXELS);
  const servers = [
    await startTerrawms('one', single, ...SMALL_CACHE),
    await startTerrawms('many', many, ...SMALL_CACHE),
  ];
  const rows: string[][] = [];
  for (const zoom of ZOOMS) {
    const cells = [String(zoom)];
    for (const srs of [SCENE_SRS, 'EPSG:3857']) {
      const requests = randomRequests(50, { srs, area: sceneBoxOf(side), zoom: [zoom, zoom] });
      const [one, chips] = await compareLoads(servers, requests, MAPS_PER_TURN * effort);
      cells.push(figure(one), figure(chips), times(one / chips));
    }
    rows.push(cells);
  }
  await Promise.all(servers.map((server) => server.stop()));
  const count = `${figure((side / CHIP_PIXELS) ** 2)} files`;
  return table(
    [
      'File pixels per map pixel',
      'Own system: one file, maps/s',
      count,
      'Cost',
      'EPSG:3857: one file',
      count,
      'Cost',
    ],
    rows,
  );
}

/** Start-up seconds, megabytes, and the seconds to add a file in the middle and to remove it. */
async function costsOf({ scene, effort, largePhoto }: Bench, perSide: number): Promise<number[]> {
  note(`A layer of ${perSide ** 2} files`);
  const store = join(scene.folder, `tiny-${perSide}.db`);
  const file = join(scene.folder, 'extra.tif');
  await writeChipStore(store, (await largePhoto()).path, perSide, TINY_PIXELS);
  const area = sceneBoxOf(perSide * TINY_PIXELS);
  await sharp(scene.picture)
    .extract({ left: 0, top: 0, width: TINY_PIXELS, height: TINY_PIXELS })
    .toFile(file);
  await writeWorldFile(file.replace(/tif$/, 'tfw'), ...centreOf(area));
  const runs: number[][] = [];
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    const startedAt = performance.now();
    const server = await startTerrawms('terrawms', store, ...SMALL_CACHE);
    const startSeconds = (performance.now() - startedAt) / 1000;
    if (repeat === 0)
      await runLoad(
        server,
        take(randomRequests(51, { area, width: 256, height: 256, zoom: [0.5, 3] }), 4000 * effort),
      );
    const memoryMb = server.memoryMb();
    await server.stop();
    const addSeconds = await terrawms(store, 'import', file, '--layer', 'photo', '--srs', SCENE_SRS);
    runs.push([
      startSeconds,
      runs[0]?.[1] ?? memoryMb,
      addSeconds,
      await terrawms(store, 'sources', 'remove', 'photo', 'extra.tif'),
    ]);
  }
  return runs[0].map((_, column) =>
    percentile(
      runs.map((run) => run[column]),
      0.5,
    ),
  );
}

export async function files(bench: Bench): Promise<Findings> {
  const zooms = await zoomTable(bench);
  const perSide = Math.min(317, (await bench.largePhoto()).side / TINY_PIXELS);
  const few = await costsOf(bench, 10);
  const many = await costsOf(bench, Math.floor(perSide));
  const titles = [
    'Start-up, s',
    'Memory of the server after a load, MB',
    'Importing one more file, s',
    'Removing it, s',
  ];
  const rows = titles.map((title, index) => [
    title,
    ...[few, many].map((costs) => figure(costs[index], index === 1 ? 0 : 2)),
    times(many[index] / few[index]),
  ]);
  return {
    markdown: `${zooms}\n\n${table(['', '100 files', `${figure(Math.floor(perSide) ** 2)} files`, 'Ratio'], rows)}`,
  };
}
