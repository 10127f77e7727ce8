// Sends text documents, with compression and ETags.
import { gzipSync } from 'node:zlib';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { answerIfUnchanged, etagOf } from './validators.js';

/** Text to send. Its tag and its compressed form are worked out once, so keep it if it is sent again. */
export class TextDocument {
  readonly bytes: Buffer;
  readonly etag: string;
  private compressed: Buffer | undefined;

  constructor(
    readonly contentType: string,
    text: string | Buffer,
  ) {
    // As bytes, so that Fastify adds no charset: OWSLib compares the type exactly.
    this.bytes = Buffer.from(text);
    this.etag = etagOf(this.bytes);
  }

  get gzipped(): Buffer {
    this.compressed ??= gzipSync(this.bytes);
    return this.compressed;
  }
}

const SMALLEST_WORTH_COMPRESSING = 1024;

export function addVary(reply: FastifyReply, headerName: string): void {
  const names = String(reply.getHeader('vary') ?? '')
    .split(', ')
    .filter(Boolean);
  if (!names.includes(headerName)) reply.header('vary', [...names, headerName].join(', '));
}

function acceptsGzip({ headers }: FastifyRequest): boolean {
  return /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(headers['accept-encoding'] ?? '');
}

interface DocumentFacts {
  readonly contentType: string;
  readonly etag: string;
  readonly length: number;
}

/** Sets the headers, and says what body they promise. There is none if the client's copy is good. */
export function beginDocument(
  reply: FastifyReply,
  { contentType, etag, length }: DocumentFacts,
  cacheControl: string,
): 'none' | 'plain' | 'gzip' {
  const compress = length >= SMALLEST_WORTH_COMPRESSING && acceptsGzip(reply.request);
  addVary(reply, 'Accept-Encoding');
  if (answerIfUnchanged(reply, compress ? etag.replace(/"$/, '-gzip"') : etag, cacheControl)) return 'none';
  reply.type(contentType);
  if (!compress) return 'plain';
  reply.header('content-encoding', 'gzip');
  return 'gzip';
}

export function sendDocument(reply: FastifyReply, document: TextDocument, cacheControl: string): void {
  const { contentType, etag, bytes } = document;
  const body = beginDocument(reply, { contentType, etag, length: bytes.length }, cacheControl);
  if (body !== 'none') reply.send(body === 'gzip' ? document.gzipped : bytes);
}
