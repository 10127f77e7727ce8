// What earlier years cost when the latest covers them.
import { join } from 'node:path';
import { grow } from '../../geo/box.js';
import { compareLoads } from '../load.js';
import { note } from '../processes.js';
import { figure, table, times } from '../report.js';
import { type RequestShape, randomRequests } from '../requests.js';
import { SCENE_BOX } from '../scene.js';
import { SMALL_CACHE, startTerrawms, terrawms } from '../servers/terrawms.js';
import type { Bench, Findings } from './suite.js';

const YEARS = 10;
const MAPS_PER_TURN = 400;
/** So that the scene takes two thirds of each side. */
const AROUND = grow(SCENE_BOX, (SCENE_BOX.maxX - SCENE_BOX.minX) / 4);

const WORKLOADS: Readonly<Record<string, RequestShape>> = {
  "JPEG, the files' own system": {},
  '256 px JPEG, EPSG:3857': { srs: 'EPSG:3857', width: 256, height: 256 },
  'PNG, EPSG:3857': { srs: 'EPSG:3857', format: 'image/png' },
  'JPEG, EPSG:3857, also across the edge': { srs: 'EPSG:3857', area: AROUND },
  'JPEG, EPSG:3857, the whole scene and its edges': {
    srs: 'EPSG:3857',
    area: AROUND,
    width: 700,
    height: 700,
    zoom: [22, 25],
  },
};

export async function years({ scene, effort }: Bench): Promise<Findings> {
  note(`Importing ${YEARS} years`);
  const one = join(scene.folder, 'one-year.db');
  const all = join(scene.folder, 'years.db');
  for (let year = 2016; year < 2016 + YEARS; year++) {
    for (const store of year === 2016 ? [one, all] : [all])
      await terrawms(
        store,
        'import',
        scene.county,
        '--layer',
        'photo',
        '--time',
        'year',
        '--date',
        String(year),
      );
  }
  const servers = [
    await startTerrawms('one', one, ...SMALL_CACHE),
    await startTerrawms('all', all, ...SMALL_CACHE),
  ];
  const rows: string[][] = [];
  for (const [title, shape] of Object.entries(WORKLOADS)) {
    const rates = await compareLoads(servers, randomRequests(70, shape), MAPS_PER_TURN * effort);
    const cells = rates.flatMap((rate, index) => [figure(rate), figure(servers[index].memoryMb())]);
    rows.push([title, ...cells, times(rates[0] / rates[1])]);
  }
  await Promise.all(servers.map((server) => server.stop()));
  return {
    markdown: table(['Workload', 'One year, maps/s', 'MB', `${YEARS} years, maps/s`, 'MB', 'Cost'], rows),
  };
}
