// Lets the requests in flight finish before a worker stops.
import type { Server } from 'node:http';
import { Server as Listener } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** Also time enough for a request that was on its way to arrive. */
const POLL_MS = 100;

/**
 * Returns a function that stops listening and waits until every answer has been sent. The server's own
 * `close` takes an answer that is written for one that is sent, and so cuts a large map short.
 */
export function drainerOf(server: Server): () => Promise<void> {
  let unanswered = 0;
  let isDraining = false;
  server.prependListener('request', (_request, response) => {
    unanswered++;
    response.once('close', () => unanswered--);
    if (isDraining) response.shouldKeepAlive = false;
  });
  return async () => {
    isDraining = true;
    Listener.prototype.close.call(server);
    do await sleep(POLL_MS);
    while (unanswered > 0);
    server.closeAllConnections();
  };
}
