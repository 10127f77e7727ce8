import type { FastifyReply } from 'fastify';
import type { Layer } from '../../tilestore/catalog.js';
import type { Service } from '../service.js';

/** Every read of imagery for a client goes through here. `layers` are bottom first, and none is a group. */
export function queued<Result>(
  { queue }: Service,
  reply: FastifyReply,
  { pixels, layers }: { readonly pixels: number; readonly layers: readonly Layer[] },
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const linked = layers.findLast(({ mosaics }) => mosaics.some(({ hasLinks }) => hasLinks));
  const linkedLayer = linked?.mosaics[0].layerName;
  return queue.run({ pixels, response: reply.raw, elapsedMs: reply.elapsedTime, linkedLayer }, work);
}
