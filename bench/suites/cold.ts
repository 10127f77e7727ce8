// A store ten times the scene, read from the disk as one that is larger than memory would be.
import { statSync } from 'node:fs';
import { mkdir, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { forSeconds, type LoadResult, percentile, runLoad } from '../load.js';
import { note, timed } from '../processes.js';
import { figure, table } from '../report.js';
import { randomRequests } from '../requests.js';
import { FEET_PER_PIXEL, SCENE_BOX, SCENE_PIXELS, SCENE_SRS, sceneBoxOf, writeWorldFile } from '../scene.js';
import { SMALL_CACHE, startTerrawms, terrawms } from '../servers/terrawms.js';
import type { Bench, Findings } from './suite.js';

const COPIES = 10;
const SECONDS = 8;
const EVICT_EVERY_MS = 250;

/** Keeps the file out of the system's cache while `work` runs. GNU dd asks for that with no need of root. */
async function uncached(path: string, work: () => Promise<LoadResult>): Promise<LoadResult> {
  const evict = (): Promise<number> => timed('dd', [`if=${path}`, 'iflag=nocache', 'count=0', 'status=none']);
  await evict();
  let isDone = false;
  const working = work().finally(() => (isDone = true));
  while (!isDone) await Promise.all([sleep(EVICT_EVERY_MS), evict()]);
  return working;
}

export async function cold({ scene, effort }: Bench): Promise<Findings> {
  note('Importing ten times the imagery');
  const folder = join(scene.folder, 'tenfold');
  const store = join(scene.folder, 'tenfold.db');
  await mkdir(folder);
  for (let copy = 0; copy < COPIES; copy++) {
    await symlink(scene.unplacedPhoto, join(folder, `${copy}.tif`));
    await writeWorldFile(
      join(folder, `${copy}.tfw`),
      SCENE_BOX.minX + copy * SCENE_PIXELS * FEET_PER_PIXEL,
      SCENE_BOX.maxY,
    );
  }
  const importSeconds = await terrawms(store, 'import', folder, '--layer', 'photo', '--srs', SCENE_SRS);
  const server = await startTerrawms('terrawms', store, ...SMALL_CACHE);
  const area = sceneBoxOf(COPIES * SCENE_PIXELS, SCENE_PIXELS);
  const rows: string[][] = [];
  for (const [title, shape] of Object.entries({
    "JPEG, the files' own system": {},
    '256 px JPEG, EPSG:3857': { srs: 'EPSG:3857', width: 256, height: 256 },
    'PNG, EPSG:3857': { srs: 'EPSG:3857', format: 'image/png' as const },
  })) {
    const requests = randomRequests(20, { ...shape, area });
    const load = (): Promise<LoadResult> => runLoad(server, forSeconds(SECONDS * effort, requests));
    await load();
    const results = [await load(), await uncached(store, load)];
    const cells = results.flatMap(({ latenciesMs, maps, seconds }) => [
      figure(maps / seconds),
      figure(percentile(latenciesMs, 0.99), 1),
    ]);
    rows.push([title, ...cells, figure(server.memoryMb())]);
  }
  await server.stop();
  return {
    markdown: [
      `${figure((COPIES * SCENE_PIXELS ** 2) / 1e6)} megapixels import in ${figure(importSeconds)} s, into a store of ${figure(statSync(store).size / 1e6)} MB.`,
      table(
        ['Workload', 'In the file cache, maps/s', 'p99 ms', 'From the disk, maps/s', 'p99 ms', 'Memory MB'],
        rows,
      ),
    ].join('\n\n'),
  };
}
