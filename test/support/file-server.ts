// A web server for a folder, on loopback, that keeps a log and can misbehave.
import { once } from 'node:events';
import { createReadStream, statSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export interface LoggedRequest {
  readonly url: string;
  readonly headers: IncomingMessage['headers'];
  /** One more than the highest among the requests that were answered before it came. */
  readonly trip: number;
  bytes: number;
}

export interface FileServer {
  readonly url: string;
  readonly log: LoggedRequest[];
  delayMs: number;
  mostAtOnce: number;
  /** A request waits for what this returns. */
  hold?: (request: IncomingMessage) => unknown;
  /** Returns true if it has dealt with the request. */
  fault?: (request: IncomingMessage, response: ServerResponse) => unknown;
  clearLog(): void;
  close(): void;
}

function sendFile(path: string, request: IncomingMessage, response: ServerResponse): number {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile()) {
    response.writeHead(404).end();
    return 0;
  }
  const etag = `"${stats.size}-${stats.mtimeMs}"`;
  const isOutdated = (request.headers['if-range'] ?? etag) !== etag;
  const range = isOutdated ? null : /^bytes=(\d+)-(\d+)?$/.exec(request.headers.range ?? '');
  const [start, end] = [Number(range?.[1] ?? 0), Math.min(Number(range?.[2] ?? Infinity), stats.size - 1)];
  if (start > end) {
    response.writeHead(416).end();
    return 0;
  }
  response.writeHead(range ? 206 : 200, {
    etag,
    'content-length': end - start + 1,
    ...(range && { 'content-range': `bytes ${start}-${end}/${stats.size}` }),
  });
  const stream = createReadStream(path, { start, end });
  stream.pipe(response.on('close', () => stream.destroy()));
  return end - start + 1;
}

export async function startFileServer(folder: string): Promise<FileServer> {
  let [answeredTrip, atOnce] = [0, 0];
  const server = createServer(async (request, response) => {
    const entry = { url: request.url ?? '', headers: request.headers, trip: answeredTrip + 1, bytes: 0 };
    files.log.push(entry);
    files.mostAtOnce = Math.max(files.mostAtOnce, ++atOnce);
    if (files.delayMs > 0) await sleep(files.delayMs);
    await files.hold?.(request);
    atOnce--;
    answeredTrip = Math.max(answeredTrip, entry.trip);
    if (files.fault?.(request, response)) return;
    const path = join(folder, decodeURIComponent(new URL(entry.url, files.url).pathname));
    entry.bytes = sendFile(path, request, response);
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const files: FileServer = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    log: [],
    delayMs: 0,
    mostAtOnce: 0,
    clearLog(): void {
      files.log.length = 0;
      answeredTrip = 0;
    },
    close(): void {
      server.close();
      server.closeAllConnections();
    },
  };
  return files;
}

export function roundTripsOf({ log }: FileServer): number {
  return Math.max(0, ...log.map(({ trip }) => trip));
}
