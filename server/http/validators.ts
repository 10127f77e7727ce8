// ETags, and the 304 answer.
import { hash } from 'node:crypto';
import type { FastifyReply } from 'fastify';

/** A strong ETag for whatever `identity` determines byte for byte. */
export function etagOf(identity: string | Buffer): string {
  return `"${hash('sha1', identity, 'base64url')}"`;
}

/** Sets the caching headers, and answers 304 if the client's copy is good. True if it did. */
export function answerIfUnchanged(reply: FastifyReply, etag: string, cacheControl: string): boolean {
  const { method, headers } = reply.request;
  reply.header('etag', etag).header('cache-control', cacheControl);
  // A weak match will do here (RFC 9110, 13.1.2), and proxies that compress do weaken tags.
  const held = headers['if-none-match']?.split(',').map((tag) => tag.trim().replace(/^W\//, ''));
  if (method === 'POST' || !held?.some((tag) => tag === etag || tag === '*')) return false;
  reply.code(304).send();
  return true;
}
