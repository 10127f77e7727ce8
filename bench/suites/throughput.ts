import { barChart } from '../chart.js';
import { CLIENTS, type LoadResult, percentile, runLoad } from '../load.js';
import { note, type RunningServer } from '../processes.js';
import { measurePsnr, referencesFor } from '../quality.js';
import { figure, table, verdict } from '../report.js';
import { type RequestShape, randomRequests, take } from '../requests.js';
import { startMapServer } from '../servers/mapserver.js';
import { startTerrawms, terrawms } from '../servers/terrawms.js';
import { startMapCache, startMapProxy } from '../servers/tile-caches.js';
import type { Bench, Findings } from './suite.js';

const [OURS, UNCACHED, POSTGIS] = ['terrawms', 'terrawms, no tile cache', 'terrawms, PostGIS'];
const GRIDDED = 'terrawms, UtmGrid';
const WARPERS = ['MapProxy', 'MapServer'];
const PEERS = ['MapCache', ...WARPERS];
const ALL_OURS = [OURS, UNCACHED, POSTGIS];

interface Workload {
  readonly title: string;
  readonly shape: RequestShape;
  readonly count: number;
  readonly servers: readonly string[];
}

const NATIVE: Workload = {
  title: 'JPEG, native SRS',
  shape: {},
  count: 3000,
  servers: [...ALL_OURS, GRIDDED, ...PEERS],
};
const LON_LAT: Workload = {
  title: 'JPEG, EPSG:4326',
  shape: { srs: 'EPSG:4326' },
  count: 2000,
  servers: [...ALL_OURS, ...WARPERS],
};
const WEB: Workload = {
  title: '256 px JPEG, EPSG:3857',
  shape: { srs: 'EPSG:3857', width: 256, height: 256 },
  count: 4000,
  servers: [...ALL_OURS, ...WARPERS],
};
const PNG: Workload = {
  title: 'PNG, native SRS',
  shape: { format: 'image/png' },
  count: 600,
  servers: [OURS, ...WARPERS],
};
const TOPO: Workload = {
  title: 'PNG, lossless topo layer',
  shape: { format: 'image/png', layer: 'topo' },
  count: 600,
  servers: [OURS, 'MapServer'],
};
const WORKLOADS = [NATIVE, LON_LAT, WEB, PNG, TOPO];

/** The servers take turns, so that a slow minute on the machine falls on all of them. */
const ROUNDS = 4;
const QUALITY_MAPS = 30;

interface Measurement {
  readonly workload: Workload;
  readonly server: string;
  readonly perSecond: number;
  readonly kilobytes: number;
  readonly latenciesMs: readonly number[];
  readonly memoryMb: number;
  readonly psnr: number | undefined;
}

async function measure(
  { scene, effort }: Bench,
  workload: Workload,
  seed: number,
  all: readonly RunningServer[],
): Promise<Measurement[]> {
  note(workload.title);
  const servers = workload.servers.flatMap((name) => all.filter((server) => server.name === name));
  const requests = randomRequests(seed, workload.shape);
  const perRound = Math.ceil((workload.count * effort) / ROUNDS);
  const warmUp = take(requests, 2 * perRound);
  for (const server of servers) await runLoad(server, warmUp);
  const results = servers.map((): LoadResult => ({ seconds: 0, bytes: 0, latenciesMs: [] }));
  for (let round = 0; round < ROUNDS; round++) {
    const list = take(requests, perRound);
    for (const [index, server] of servers.entries()) await runLoad(server, list, CLIENTS, results[index]);
  }
  const references = await referencesFor(scene, take(requests, QUALITY_MAPS));
  const measurements: Measurement[] = [];
  for (const [index, server] of servers.entries()) {
    const { seconds, bytes, latenciesMs } = results[index];
    measurements.push({
      workload,
      server: server.name,
      perSecond: latenciesMs.length / seconds,
      kilobytes: bytes / latenciesMs.length / 1000,
      latenciesMs,
      memoryMb: server.memoryMb(),
      psnr: server.name === GRIDDED ? undefined : await measurePsnr(server, references),
    });
  }
  return measurements;
}

function targetsTable(measurements: readonly Measurement[]): string {
  const best = (
    workload: Workload,
    servers: readonly string[],
    field: 'perSecond' | 'kilobytes' | 'psnr' = 'perSecond',
  ): number =>
    Math.max(
      ...measurements
        .filter((m) => m.workload === workload && servers.includes(m.server))
        .map((m) => m[field] ?? NaN),
    );
  const atLeast = (title: string, against: string, target: number, ratio: number): string[] => [
    title,
    `${target}x ${against}`,
    `${figure(ratio, 2)}x`,
    verdict(ratio >= target),
  ];
  const versus = (workload: Workload, ours: string, others: readonly string[], target: number): string[] =>
    atLeast(
      workload.title + ours.slice(OURS.length),
      others.join(' and '),
      target,
      best(workload, [ours]) / best(workload, others),
    );
  const sizeRatio = best(PNG, [OURS], 'kilobytes') / best(PNG, ['MapServer'], 'kilobytes');
  const jpegs = [NATIVE, LON_LAT, WEB];
  return table(
    ['Workload', 'Target', 'Measured', ''],
    [
      versus(NATIVE, OURS, ['MapCache'], 1.5),
      versus(LON_LAT, OURS, WARPERS, 3),
      versus(WEB, OURS, WARPERS, 3),
      versus(PNG, OURS, ['MapServer'], 2.5),
      ['PNG size', 'at most 1.1x MapServer', `${figure(sizeRatio, 2)}x`, verdict(sizeRatio <= 1.1)],
      ...jpegs.map((workload) => versus(workload, UNCACHED, WARPERS, 2)),
      ...jpegs.map((workload) =>
        atLeast(
          `${workload.title}, PostGIS`,
          'SQLite',
          0.8,
          best(workload, [POSTGIS]) / best(workload, [OURS]),
        ),
      ),
      atLeast(
        `${NATIVE.title}, UtmGrid`,
        'the plain map',
        0.7,
        best(NATIVE, [GRIDDED]) / best(NATIVE, [OURS]),
      ),
      [
        TOPO.title,
        'none; against MapServer',
        `${figure(best(TOPO, [OURS]) / best(TOPO, ['MapServer']), 2)}x`,
        '',
      ],
      ...jpegs.map((workload) => {
        const gap = best(workload, [OURS], 'psnr') - best(workload, PEERS, 'psnr');
        return [
          `${workload.title}, PSNR`,
          'within 0.3 dB of the best peer',
          `${gap < 0 ? '' : '+'}${figure(gap, 2)} dB`,
          verdict(gap >= -0.3),
        ];
      }),
    ],
  );
}

function findingsOf(measurements: readonly Measurement[]): Findings {
  const details = table(
    ['Workload', 'Server', 'Maps/s', 'p50 ms', 'p99 ms', 'kB', 'Memory MB', 'PSNR dB'],
    measurements.map((m, index) => [
      measurements[index - 1]?.workload === m.workload ? '' : m.workload.title,
      m.server,
      figure(m.perSecond),
      ...[0.5, 0.99].map((fraction) => figure(percentile(m.latenciesMs, fraction), 1)),
      figure(m.kilobytes),
      figure(m.memoryMb),
      m.psnr === undefined ? '' : figure(m.psnr, 2),
    ]),
  );
  const groups = [NATIVE, LON_LAT, WEB, PNG].map((workload) => ({
    title: workload.title,
    bars: measurements
      .filter((m) => m.workload === workload && [OURS, ...PEERS].includes(m.server))
      .map((m) => ({ name: m.server, value: m.perSecond })),
  }));
  return {
    markdown: `${targetsTable(measurements)}\n\n${details}`,
    chart: barChart('Maps per second, two processes each', groups),
  };
}

export async function throughput(bench: Bench): Promise<Findings> {
  const [sqlite, postgis] = [await bench.sceneStore(), await bench.newPostgisStore()];
  await terrawms(sqlite, 'copy', '--to', postgis);
  note('Starting and seeding the peers');
  const mapServer = await startMapServer(bench.scene);
  const servers = [
    mapServer,
    await startMapCache(bench.scene, mapServer),
    await startMapProxy(bench.scene, mapServer),
    await startTerrawms(OURS, sqlite),
    await startTerrawms(UNCACHED, sqlite, '--cache-mb', '0'),
    await startTerrawms(POSTGIS, postgis),
    await startTerrawms(GRIDDED, sqlite).then((server) => ({
      ...server,
      wmsUrl: `${server.wmsUrl}STYLES=UtmGrid&`,
    })),
  ];
  const measurements: Measurement[] = [];
  for (const [seed, workload] of WORKLOADS.entries())
    measurements.push(...(await measure(bench, workload, seed, servers)));
  await Promise.all(servers.map((server) => server.stop()));
  return findingsOf(measurements);
}
