// Sends text documents, with compression and ETags.
import { gzipSync } from 'node:zlib';
import type { FastifyReply } from 'fastify';
import type { Catalog } from '../../tilestore/catalog.js';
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
/** The key holds the Host header, which clients choose. */
const DOCUMENTS_PER_CATALOG = 16;

export function addVary(reply: FastifyReply, headerName: string): void {
  const names = String(reply.getHeader('vary') ?? '')
    .split(', ')
    .filter(Boolean);
  if (!names.includes(headerName)) reply.header('vary', [...names, headerName].join(', '));
}

export function sendDocument(reply: FastifyReply, document: TextDocument, cacheControl: string): void {
  const accepted = reply.request.headers['accept-encoding'] ?? '';
  const compress =
    document.bytes.length >= SMALLEST_WORTH_COMPRESSING &&
    /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(accepted);
  addVary(reply, 'Accept-Encoding');
  if (
    answerIfUnchanged(reply, compress ? document.etag.replace(/"$/, '-gzip"') : document.etag, cacheControl)
  )
    return;
  if (compress) reply.header('content-encoding', 'gzip');
  reply.type(document.contentType).send(compress ? document.gzipped : document.bytes);
}

const documentsByCatalog = new WeakMap<Catalog, Map<string, TextDocument>>();

/** A document that depends on nothing but the catalog and the key. */
export function catalogDocument(catalog: Catalog, key: string, write: () => TextDocument): TextDocument {
  const documents = documentsByCatalog.get(catalog) ?? new Map<string, TextDocument>();
  documentsByCatalog.set(catalog, documents);
  const document = documents.get(key) ?? write();
  documents.delete(key);
  if (documents.size >= DOCUMENTS_PER_CATALOG) documents.delete([...documents.keys()][0]);
  documents.set(key, document);
  return document;
}
