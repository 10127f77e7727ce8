// CORS for any origin or a list of them. Not by @fastify/cors, which cannot be registered in an app that has it already.
import type { FastifyInstance } from 'fastify';
import { addVary } from './documents.js';

const PREFLIGHT_SECONDS = 86_400;

/** Lets pages of those origins read the scope's answers, and answers every OPTIONS request that reaches the scope. */
export function allowOrigins(scope: FastifyInstance, origins: readonly string[]): void {
  const allowsAny = origins.includes('*');
  scope.addHook('onRequest', ({ method, headers }, reply, done) => {
    if (allowsAny) {
      reply.header('access-control-allow-origin', '*');
    } else {
      addVary(reply, 'Origin');
      if (headers.origin && origins.includes(headers.origin))
        reply.header('access-control-allow-origin', headers.origin);
    }
    reply.header('access-control-expose-headers', 'ETag, Retry-After');
    if (method !== 'OPTIONS') return done();

    reply.header('access-control-allow-methods', 'GET,HEAD,POST');
    addVary(reply, 'Access-Control-Request-Headers');
    const askedHeaders = headers['access-control-request-headers'];
    if (askedHeaders !== undefined) reply.header('access-control-allow-headers', askedHeaders);
    reply.header('access-control-max-age', PREFLIGHT_SECONDS);
    // Without a length, Safari waits for a body.
    reply.code(204).header('content-length', '0').send();
  });
}
