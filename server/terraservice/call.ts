// What a TerraService operation is given to work with.
import type { FastifyReply } from 'fastify';
import type { Catalog } from '../../tilestore/catalog.js';
import type { Service } from '../service.js';

/** What answering one request needs. */
export interface ServiceCall {
  readonly service: Service;
  readonly reply: FastifyReply;
  readonly catalog: Catalog;
}

export function withCall<Result>(
  service: Service,
  reply: FastifyReply,
  work: (call: ServiceCall) => Promise<Result>,
): Promise<Result> {
  return service.catalog.use(reply, (catalog) => work({ service, reply, catalog }));
}
