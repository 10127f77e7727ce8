import type { FastifyReply } from 'fastify';
import type { MapQuery } from '../../render/map-query.js';
import type { Catalog } from '../../tilestore/catalog.js';
import { etagOfMap, sendMap, sendMapIfKept } from '../http/send-map.js';
import type { Service } from '../service.js';

/** Like `sendMap`, for a query that `parse` makes from nothing but the request and `catalog`. */
export async function sendTile(
  service: Service,
  reply: FastifyReply,
  catalog: Catalog,
  parse: () => MapQuery,
): Promise<void> {
  const { method, url } = reply.request;
  // Its body has a part in the query.
  if (method === 'POST') return sendMap(service, reply, parse());
  const knownEtag = service.tileEtags.get(catalog, url);
  if (knownEtag && sendMapIfKept(service, reply, knownEtag)) return;
  const query = parse();
  const etag = etagOfMap(service, query);
  if (!sendMapIfKept(service, reply, etag)) return sendMap(service, reply, query);
  service.tileEtags.keep(catalog, url, etag);
}
