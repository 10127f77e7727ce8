// Sends capabilities of any size, in little memory, and lets other requests in meanwhile.
import { pipeline, Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createGzip } from 'node:zlib';
import type { FastifyReply } from 'fastify';
import { type Outline, type Template, TemplateWriter } from '../../capabilities/templates.js';
import type { Pause } from '../../raster/bitmap.js';
import type { Catalog } from '../../tilestore/catalog.js';
import type { ServiceConfig } from '../config.js';
import { beginDocument, sendDocument, TextDocument } from './documents.js';
import { linksFor } from './public-url.js';
import { etagOf } from './validators.js';

/** A smaller document is sent whole, with its length. */
const STREAMED_FROM_CHARACTERS = 256 * 1024;
const CHUNK_CHARACTERS = 64 * 1024;
const TURN_MS = 5;

export interface CapabilitiesKind {
  /** Tells it from the other documents of a catalog. */
  readonly name: string;
  readonly contentType: string;
  outline(): Outline;
}

function pauseAfterEachTurn(): Pause {
  let turnStartMs = performance.now();
  return async () => {
    if (performance.now() - turnStartMs < TURN_MS) return;
    await nextTurn();
    turnStartMs = performance.now();
  };
}

async function* chunksOf(parts: Iterable<string>): AsyncGenerator<Buffer> {
  let chunk = '';
  for (const part of parts) {
    chunk += part;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield Buffer.from(chunk);
    chunk = '';
    // A fast client would never make the stream wait.
    await nextTurn();
  }
  yield Buffer.from(chunk);
}

export class CapabilitiesSender {
  private readonly writer = new TemplateWriter();
  private readonly templatesByCatalog = new WeakMap<Catalog, Map<string, Promise<Template>>>();

  constructor(private readonly config: ServiceConfig) {}

  async send(reply: FastifyReply, catalog: Catalog, kind: CapabilitiesKind): Promise<void> {
    const { contentType } = kind;
    const { cacheControl } = this.config;
    const linkTo = linksFor(reply.request, this.config);
    const template = await this.templateOf(catalog, kind);
    const parts = template.fill(linkTo);
    if (template.length < STREAMED_FROM_CHARACTERS)
      return sendDocument(reply, new TextDocument(contentType, [...parts].join('')), cacheControl);

    const etag = etagOf(`${template.digest} ${linkTo('/')}`);
    const body = beginDocument(reply, { contentType, etag, length: template.length }, cacheControl);
    if (body === 'none') return;
    const text = Readable.from(chunksOf(parts), { objectMode: false });
    // Fastify hears of a failure from the last stream, and destroys that one when the client leaves.
    reply.send(body === 'gzip' ? pipeline(text, createGzip(), () => undefined) : text);
  }

  private templateOf(catalog: Catalog, { name, outline }: CapabilitiesKind): Promise<Template> {
    const templates = this.templatesByCatalog.get(catalog) ?? new Map<string, Promise<Template>>();
    this.templatesByCatalog.set(catalog, templates);
    const template = templates.get(name) ?? this.writer.write(outline(), pauseAfterEachTurn());
    templates.set(name, template);
    return template;
  }
}
