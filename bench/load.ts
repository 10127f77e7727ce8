// Sends requests to a server from several clients, and times the answers.
import { Agent, get } from 'node:http';
import type { RunningServer } from './processes.js';
import { type MapRequest, queryOf, take } from './requests.js';

export const CLIENTS = 8;
const ROUNDS = 3;

export interface Reply {
  readonly status: number;
  /** As it arrived: joining the pieces would take time from the servers. */
  readonly chunks: readonly Buffer[];
}

export interface LoadResult {
  seconds: number;
  maps: number;
  bytes: number;
  readonly latenciesMs: number[];
}

/** The turns of one server, as if they had been one. */
export function totalOf(turns: readonly LoadResult[]): LoadResult {
  const sumOf = (key: 'seconds' | 'maps' | 'bytes'): number =>
    turns.reduce((sum, turn) => sum + turn[key], 0);
  const latenciesMs = turns.flatMap((turn) => turn.latenciesMs);
  return { seconds: sumOf('seconds'), maps: sumOf('maps'), bytes: sumOf('bytes'), latenciesMs };
}

const SIGNATURES = {
  'image/jpeg': 'ffd8ff',
  'image/png': '89504e',
  'image/png8': '89504e',
  'image/gif': '474946',
  'image/tiff': '49492a',
  'image/webp': '524946',
};

export function fetchReply(url: string, agent?: Agent): Promise<Reply> {
  return new Promise((resolve, reject) => {
    get(url, { agent }, (response) => {
      const chunks: Buffer[] = [];
      response.on('data', (chunk: Buffer) => chunks.push(chunk));
      response.on('end', () => resolve({ status: response.statusCode ?? 0, chunks }));
      response.on('error', reject);
    }).on('error', reject);
  });
}

export function urlOf(server: RunningServer, request: MapRequest): string {
  return (request.tile && server.tileUrl?.(request.tile)) ?? server.wmsUrl + queryOf(request);
}

/** Throws unless the answer is a picture in the format asked for. */
export async function fetchMap(
  server: RunningServer,
  request: MapRequest,
  agent?: Agent,
): Promise<readonly Buffer[]> {
  const url = urlOf(server, request);
  const { status, chunks } = await fetchReply(url, agent);
  if (status === 200 && chunks[0]?.toString('hex', 0, 3) === SIGNATURES[request.format]) return chunks;
  throw new Error(
    `${server.name} gave no picture (${status}) for ${url}:\n${Buffer.concat(chunks).subarray(0, 600)}`,
  );
}

/** Each client sends its next request as soon as it has an answer. */
export async function runLoad(
  server: RunningServer,
  requests: Iterable<MapRequest>,
  clients: number = CLIENTS,
): Promise<LoadResult> {
  const result: LoadResult = { seconds: 0, maps: 0, bytes: 0, latenciesMs: [] };
  const agent = new Agent({ keepAlive: true });
  const pending = requests[Symbol.iterator]();
  const client = async (): Promise<void> => {
    for (let next = pending.next(); !next.done; next = pending.next()) {
      const sentAt = performance.now();
      for (const chunk of await fetchMap(server, next.value, agent)) result.bytes += chunk.length;
      result.maps++;
      result.latenciesMs.push(performance.now() - sentAt);
    }
  };
  const start = performance.now();
  await Promise.all(Array.from({ length: clients }, client)).finally(() => agent.destroy());
  result.seconds = (performance.now() - start) / 1000;
  return result;
}

/** Each server's maps per second. They take turns with the same requests, after a round to warm up. */
export async function compareLoads(
  servers: readonly RunningServer[],
  requests: Iterator<MapRequest, never>,
  mapsPerTurn: number,
): Promise<number[]> {
  const turns = servers.map((): LoadResult[] => []);
  for (let round = 0; round <= ROUNDS; round++) {
    const list = take(requests, mapsPerTurn);
    for (const [index, server] of servers.entries()) {
      const turn = await runLoad(server, list);
      if (round > 0) turns[index].push(turn);
    }
  }
  return turns.map(totalOf).map(({ maps, seconds }) => maps / seconds);
}

export function percentile(values: readonly number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(Math.floor(values.length * fraction), values.length - 1)];
}

export function* forSeconds<Item>(seconds: number, items: Iterator<Item>): Generator<Item> {
  const deadline = performance.now() + seconds * 1000;
  for (let next = items.next(); !next.done && performance.now() < deadline; next = items.next())
    yield next.value;
}
