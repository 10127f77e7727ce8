import { Agent, get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '../../demo/noise.js';
import { CLIENTS, fetchReply } from '../load.js';
import { figure, table } from '../report.js';
import { popularTiles, queryOf, randomRequests } from '../requests.js';
import { SMALL_CACHE, startTerrawms } from '../servers/terrawms.js';
import type { Bench, Findings } from './suite.js';

const MINUTES = 10;
const MEMORY_SAMPLES_PER_MINUTE = 12;

const BAD_VALUES = [
  '',
  '-1',
  '0',
  '1e308',
  'NaN',
  '%00',
  '%zz',
  '<x>&',
  '999999',
  ',,,',
  '1,2,3',
  'EPSG:0',
  'x'.repeat(9000),
];

/** Paths with their queries: mostly good maps, and some of everything else. */
function* mixedPaths(): Generator<string, never> {
  const random = seededRandom(30);
  const pick = <Item>(items: readonly Item[]): Item => items[Math.floor(random() * items.length)];
  const shapes = [
    {},
    { srs: 'EPSG:4326', style: 'GeoGrid' },
    { srs: 'EPSG:3857', style: 'UtmGrid' },
    { layer: 'topo' },
  ];
  const streams = shapes.map((shape, seed) => randomRequests(31 + seed, shape));
  const prints = randomRequests(40, { width: 4961, height: 3508, zoom: [0.5, 2] });
  const tiles = popularTiles();
  const map = (): string => `/wms?${queryOf(pick(streams).next().value)}`;
  const withValue = (key: string, value: string): string =>
    map().replace(new RegExp(`${key}=[^&]*`), `${key}=${value}`);
  const others = [
    (): string =>
      withValue('FORMAT', pick(['image/png', 'image/webp', 'image/gif', 'image/tiff', 'image/svg+xml'])),
    (): string =>
      withValue(pick(['LAYERS', 'STYLES', 'SRS', 'BBOX', 'WIDTH', 'FORMAT', 'VERSION']), pick(BAD_VALUES)),
    (): string => `${withValue('LAYERS', `nothing${random()}`)}&EXCEPTIONS=INIMAGE`,
    (): string => withValue('BBOX', [-1, -1, 1, 1].map((sign) => sign * 10 ** (random() * 8)).join()),
    (): string => `${withValue('REQUEST', 'GetFeatureInfo')}&QUERY_LAYERS=photo&X=9&Y=9`,
    (): string => {
      const { tile } = tiles.next().value;
      return `/tiles/photo/${tile?.zoom}/${tile?.column}/${tile?.row}.jpg`;
    },
    (): string =>
      pick([
        '/wms?REQUEST=GetCapabilities',
        '/wmts?REQUEST=GetCapabilities',
        '/metrics',
        '/ready',
        '/',
        `/${random()}`,
      ]),
  ];
  for (;;) {
    const draw = random();
    yield draw < 0.001 ? `/wms?${queryOf(prints.next().value)}` : draw < 0.3 ? pick(others)() : map();
  }
}

/** A client that hangs up without waiting. */
function abandon(url: string): void {
  const request = get(url, { agent: false }).on('error', () => undefined);
  request.on('finish', () => request.destroy());
}

/** Memory and status codes over a long run of good, bad and abandoned requests. */
export async function soak({ sceneStore, effort }: Bench): Promise<Findings> {
  const server = await startTerrawms('terrawms', await sceneStore(), ...SMALL_CACHE);
  const { origin } = new URL(server.wmsUrl);
  const paths = mixedPaths();
  const agent = new Agent({ keepAlive: true });
  const countByStatus = new Map<number, number>();
  const deadline = performance.now() + MINUTES * 60_000 * effort;
  const client = async (): Promise<void> => {
    for (let sent = 1; performance.now() < deadline; sent++) {
      if (sent % 50 === 0) abandon(origin + paths.next().value);
      const { status } = await fetchReply(origin + paths.next().value, agent);
      countByStatus.set(status, (countByStatus.get(status) ?? 0) + 1);
    }
  };
  const minutes = Array.from({ length: MINUTES }, (): number[] => []);
  const sampler = async (): Promise<void> => {
    for (const samples of minutes) {
      while (samples.length < MEMORY_SAMPLES_PER_MINUTE) {
        await sleep((60_000 * effort) / MEMORY_SAMPLES_PER_MINUTE);
        samples.push(server.memoryMb());
      }
    }
  };
  await Promise.all([sampler(), ...Array.from({ length: CLIENTS }, client)]);
  agent.destroy();
  await server.stop();

  const mean = (samples: readonly number[]): number =>
    samples.reduce((sum, value) => sum + value) / samples.length;
  const drift = mean(minutes.slice(-3).flat()) / mean(minutes.slice(1, 4).flat());
  const statuses = [...countByStatus]
    .sort(([a], [b]) => a - b)
    .map(([status, count]) => `${figure(count)} with ${status}`);
  const memory = table(
    ['Tenth of the run', ...minutes.map((_, index) => String(index + 1))],
    [
      ['Mean MB', ...minutes.map((samples) => figure(mean(samples)))],
      ['Peak MB', ...minutes.map((samples) => figure(Math.max(...samples)))],
    ],
  );
  return {
    markdown:
      `${memory}\n\nThe run took ${figure(60 * MINUTES * effort)} s. Its last three tenths used ${figure(drift, 2)}x the memory of tenths 2 to 4. ` +
      `Answers: ${statuses.join(', ')}.`,
  };
}
