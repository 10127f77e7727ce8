import { forSeconds, percentile, runLoad } from '../load.js';
import { figure, table } from '../report.js';
import { type MapRequest, randomRequests, take } from '../requests.js';
import { SMALL_CACHE, startTerrawms } from '../servers/terrawms.js';
import type { Bench, Findings } from './suite.js';

const SECONDS = 10;
const TILE_CLIENTS = 3;
/** Enough to keep both workers printing. */
const PRINT_CLIENTS = 2;
const PRINT = { width: 6000, height: 6000, zoom: [0.5, 1.9], style: 'UtmGrid' } as const;
const FORMATS: readonly MapRequest['format'][] = [
  'image/jpeg',
  'image/png',
  'image/png8',
  'image/gif',
  'image/tiff',
  'image/webp',
];

/** What the largest maps cost in each format, and whether they hold up others. */
export async function print({ sceneStore, effort }: Bench): Promise<Findings> {
  const tiles = randomRequests(10, { srs: 'EPSG:3857', width: 256, height: 256 });
  const screens = randomRequests(12, { srs: 'EPSG:3857', width: 1920, height: 1080, zoom: [0.5, 4] });
  const rows: string[][] = [];
  for (const format of FORMATS) {
    const server = await startTerrawms('terrawms', await sceneStore(), ...SMALL_CACHE);
    await runLoad(server, forSeconds(2 * effort, tiles));
    const prints = randomRequests(11, { ...PRINT, format });
    const alone = await runLoad(server, take(prints, 1), 1);
    const [small, full] = await Promise.all([
      runLoad(server, forSeconds(SECONDS * effort, tiles), TILE_CLIENTS),
      runLoad(server, forSeconds(SECONDS * effort, screens), 1),
      runLoad(server, forSeconds(SECONDS * effort, prints), PRINT_CLIENTS),
    ]);
    const latencies = [small, full].flatMap(({ latenciesMs }) =>
      [0.5, 0.99].map((fraction) => figure(percentile(latenciesMs, fraction))),
    );
    rows.push([
      format,
      figure(alone.seconds, 2),
      figure(alone.bytes / 1e6, 1),
      ...latencies,
      figure(server.memoryMb()),
    ]);
    await server.stop();
  }
  const header = [
    '6000 x 6000 as',
    'Seconds alone',
    'MB',
    '256 px p50 ms',
    'p99 ms',
    '1920 x 1080 p50 ms',
    'p99 ms',
    'Memory MB',
  ];
  return { markdown: table(header, rows) };
}
