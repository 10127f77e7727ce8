import { forSeconds, percentile, runLoad } from '../load.js';
import { figure, table, verdict } from '../report.js';
import { type MapRequest, randomRequests } from '../requests.js';
import { startTerrawms } from '../servers/terrawms.js';
import type { Bench, Findings } from './suite.js';

const SECONDS = 20;
const SMALL_CLIENTS = 4;
/** Enough to keep both workers printing. */
const PRINT_CLIENTS = 2;
const TARGET_P99_MS = 100;

/** Whether print-size maps hold up small ones. */
export async function print({ sceneStore, effort }: Bench): Promise<Findings> {
  const server = await startTerrawms('terrawms', await sceneStore());
  const small = randomRequests(10, { srs: 'EPSG:3857', width: 256, height: 256 });
  await runLoad(server, forSeconds(5 * effort, small));
  const rows: string[][] = [];
  for (const format of ['image/jpeg', 'image/png'] satisfies MapRequest['format'][]) {
    const prints = randomRequests(11, {
      width: 4961,
      height: 3508,
      metresPerPixel: [0.5, 2],
      format,
      style: 'UtmGrid',
    });
    const [tiles, sheets] = await Promise.all([
      runLoad(server, forSeconds(SECONDS * effort, small), SMALL_CLIENTS),
      runLoad(server, forSeconds(SECONDS * effort, prints), PRINT_CLIENTS),
    ]);
    const [p50, p99] = [0.5, 0.99].map((fraction) => percentile(tiles.latenciesMs, fraction));
    const printSeconds = percentile(sheets.latenciesMs, 0.5) / 1000;
    rows.push([
      format,
      figure(printSeconds, 2),
      figure(p50, 1),
      figure(p99, 1),
      verdict(p99 < TARGET_P99_MS),
      figure(server.memoryMb()),
    ]);
  }
  await server.stop();
  const header = [
    '4961 x 3508 as',
    'Seconds each',
    '256 px p50 ms',
    '256 px p99 ms',
    `Under ${TARGET_P99_MS} ms`,
    'Memory MB',
  ];
  return { markdown: table(header, rows) };
}
