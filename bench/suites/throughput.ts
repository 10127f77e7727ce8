import { barChart } from '../chart.js';
import { forSeconds, type LoadResult, percentile, runLoad, totalOf } from '../load.js';
import { note, type RunningServer } from '../processes.js';
import { figure, table, times } from '../report.js';
import { type MapRequest, popularTiles, randomRequests, take } from '../requests.js';
import { SMALL_CACHE, startTerrawms, terrawms } from '../servers/terrawms.js';
import { runWrk } from '../wrk.js';
import type { Bench, Findings } from './suite.js';

const OURS = 'terrawms';
const POSTGIS = 'terrawms, PostGIS';
const GRIDDED = 'terrawms, UtmGrid';
const LARGE_CACHE = 'terrawms, 1 GB cache';
const WARPERS = ['MapProxy', 'MapServer'];
const PEERS = ['MapCache', 'MapCache, FastCGI', ...WARPERS];
const ALL_OURS = [OURS, POSTGIS, LARGE_CACHE];

interface Workload {
  readonly title: string;
  readonly requests: () => Iterator<MapRequest, never>;
  readonly count: number;
  readonly servers: readonly string[];
  /** Then a turn lasts a fixed time, and repeats its requests. */
  readonly byWrk?: boolean;
}

const WORKLOADS: readonly Workload[] = [
  {
    title: "JPEG, the files' own system",
    requests: () => randomRequests(0, {}),
    count: 3000,
    servers: [...ALL_OURS, GRIDDED, ...PEERS],
  },
  {
    title: 'JPEG, EPSG:4326',
    requests: () => randomRequests(1, { srs: 'EPSG:4326' }),
    count: 2000,
    servers: [...ALL_OURS, ...WARPERS],
  },
  {
    title: '256 px JPEG, EPSG:3857',
    requests: () => randomRequests(2, { srs: 'EPSG:3857', width: 256, height: 256 }),
    count: 4000,
    servers: [...ALL_OURS, ...WARPERS],
  },
  {
    title: 'PNG, EPSG:3857',
    requests: () => randomRequests(3, { srs: 'EPSG:3857', format: 'image/png' }),
    count: 600,
    servers: [...ALL_OURS, ...WARPERS],
  },
  {
    title: 'PNG of a topo sheet',
    requests: () => randomRequests(4, { format: 'image/png', layer: 'topo' }),
    count: 600,
    servers: [OURS, LARGE_CACHE, 'MapServer'],
  },
  {
    title: 'The same XYZ tiles, again and again',
    requests: popularTiles,
    count: 30_000,
    servers: [...ALL_OURS, 'MapCache'],
    byWrk: true,
  },
];

/** The servers take turns, so that a slow minute on the machine falls on all of them. */
const ROUNDS = 4;
/** Node compiles a worker's code over its first several thousand requests. A server that runs for days is past that. */
const FIRST_WARM_UP_SECONDS = 20;
/** The peers compile nothing as they run, and only have files to open. */
const PEERS_FIRST_WARM_UP_SECONDS = 3;
/** A peer this slow is given only a part of each round's requests. */
const LONGEST_TURN_SECONDS = 4;
const WRK_TURN_SECONDS = 2;

interface Measurement {
  readonly workload: Workload;
  readonly server: string;
  readonly perSecond: number;
  readonly kilobytes: number;
  readonly latenciesMs: readonly number[];
  readonly memoryMb: number;
}

async function runTurn(
  { scene, effort }: Bench,
  { byWrk }: Workload,
  server: RunningServer,
  requests: readonly MapRequest[],
): Promise<LoadResult> {
  if (byWrk) return runWrk(server, requests, { folder: scene.folder, seconds: WRK_TURN_SECONDS * effort });
  return runLoad(server, forSeconds(LONGEST_TURN_SECONDS * effort, requests.values()));
}

async function measure(
  bench: Bench,
  workload: Workload,
  all: readonly RunningServer[],
): Promise<Measurement[]> {
  note(workload.title);
  const servers = workload.servers.flatMap((name) => all.filter((server) => server.name === name));
  const requests = workload.requests();
  const perRound = Math.ceil((workload.count * bench.effort) / ROUNDS);
  const warmUp = take(requests, 2 * perRound);
  for (const server of servers) {
    await runLoad(server, forSeconds(LONGEST_TURN_SECONDS * bench.effort, warmUp.values()));
    if (workload.byWrk) await runTurn(bench, workload, server, warmUp);
  }
  const turns = servers.map((): LoadResult[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    const list = take(requests, perRound);
    for (const [index, server] of servers.entries())
      turns[index].push(await runTurn(bench, workload, server, list));
  }
  return servers.map((server, index) => {
    const { seconds, maps, bytes, latenciesMs } = totalOf(turns[index]);
    return {
      workload,
      server: server.name,
      perSecond: maps / seconds,
      kilobytes: bytes / maps / 1000,
      latenciesMs,
      memoryMb: server.memoryMb(),
    };
  });
}

/** One row for each workload: this server beside the fastest peer. */
function comparison(measurements: readonly Measurement[], server: string): string {
  const rows = measurements
    .filter((ours) => ours.server === server)
    .map((ours) => {
      const [peer] = measurements
        .filter((other) => other.workload === ours.workload && PEERS.includes(other.server))
        .sort((a, b) => b.perSecond - a.perSecond);
      const cellsOf = ({ perSecond, memoryMb }: Measurement): string[] => [
        figure(perSecond),
        figure(memoryMb),
      ];
      return [
        ours.workload.title,
        ...cellsOf(ours),
        peer.server,
        ...cellsOf(peer),
        times(ours.perSecond / peer.perSecond),
      ];
    });
  return table(['Workload', 'terrawms, maps/s', 'MB', 'Fastest peer', 'Its maps/s', 'MB', 'Ratio'], rows);
}

function storeComparison(measurements: readonly Measurement[]): string {
  const rows: string[][] = [];
  for (const postgis of measurements.filter(({ server }) => server === POSTGIS)) {
    const [sqlite] = measurements.filter(
      ({ workload, server }) => workload === postgis.workload && server === OURS,
    );
    const ratio = postgis.perSecond / sqlite.perSecond;
    rows.push([postgis.workload.title, figure(sqlite.perSecond), figure(postgis.perSecond), times(ratio)]);
  }
  return table(['Workload', 'SQLite, maps/s', 'PostGIS, maps/s', 'Ratio'], rows);
}

function findingsOf(measurements: readonly Measurement[]): Findings {
  const details = table(
    ['Workload', 'Server', 'Maps/s', 'p50 ms', 'p99 ms', 'kB', 'Memory MB'],
    measurements.map((m, index) => [
      measurements[index - 1]?.workload === m.workload ? '' : m.workload.title,
      m.server,
      figure(m.perSecond),
      ...[0.5, 0.99].map((fraction) => figure(percentile(m.latenciesMs, fraction), 1)),
      figure(m.kilobytes),
      figure(m.memoryMb),
    ]),
  );
  const groups = WORKLOADS.map((workload) => ({
    title: workload.title,
    bars: measurements
      .filter((m) => m.workload === workload && [OURS, ...PEERS].includes(m.server))
      .map((m) => ({ name: m.server, value: m.perSecond })),
  }));
  return {
    markdown: [
      `With \`${SMALL_CACHE.join(' ')}\`:`,
      comparison(measurements, OURS),
      'With the default cache of 1 GB, which holds all of this scene:',
      comparison(measurements, LARGE_CACHE),
      `The two stores, with \`${SMALL_CACHE.join(' ')}\`:`,
      storeComparison(measurements),
      'Every server:',
      details,
    ].join('\n\n'),
    chart: barChart('Maps per second, two processes each', groups),
  };
}

export async function throughput(bench: Bench): Promise<Findings> {
  const sqlite = await bench.sceneStore();
  const postgis = await bench.newPostgisStore();
  await terrawms(sqlite, 'copy', '--to', postgis);
  const peers = await bench.peers();
  const gridded = await startTerrawms(GRIDDED, sqlite, ...SMALL_CACHE);
  const ours = [
    await startTerrawms(OURS, sqlite, ...SMALL_CACHE),
    await startTerrawms(POSTGIS, postgis, ...SMALL_CACHE),
    await startTerrawms(LARGE_CACHE, sqlite),
    { ...gridded, wmsUrl: `${gridded.wmsUrl}STYLES=UtmGrid&` },
  ];
  const servers = [...peers, ...ours];
  for (const server of servers) {
    const smallMaps = randomRequests(9, { width: 256, height: 256 });
    const seconds = peers.includes(server) ? PEERS_FIRST_WARM_UP_SECONDS : FIRST_WARM_UP_SECONDS;
    await runLoad(server, forSeconds(seconds * bench.effort, smallMaps));
  }
  const measurements: Measurement[] = [];
  for (const workload of WORKLOADS) measurements.push(...(await measure(bench, workload, servers)));
  await Promise.all(ours.map((server) => server.stop()));
  return findingsOf(measurements);
}
