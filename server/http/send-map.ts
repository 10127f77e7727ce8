import type { FastifyReply } from 'fastify';
import type { Picture } from '../../render/map-query.js';
import { type MapQuery, visibleLayers } from '../../render/map-query.js';
import type { Overlay } from '../../render/overlay.js';
import type { Service } from '../service.js';
import { queued } from './queued.js';
import { answerIfUnchanged, etagOf } from './validators.js';

/** Everything that the picture's bytes depend on. A change to a layer raises its revision, so nothing is ever invalidated. */
function identityOf({ release, storeName }: Service, query: MapQuery, overlay?: Overlay): string {
  const { view, format, grids } = query;
  return JSON.stringify({
    ...query,
    release,
    storeName,
    view: { ...view, crs: view.crs.code },
    layers: visibleLayers(query).map(({ id, revision, mosaics }) => [
      id,
      revision,
      ...new Set(mosaics.map(({ period }) => period)),
    ]),
    format: format.names[0],
    grids: grids?.map(({ name }) => name),
    overlay: overlay?.identity,
  });
}

export function etagOfMap(service: Service, query: MapQuery, overlay?: Overlay): string {
  return etagOf(identityOf(service, query, overlay));
}

/** Renders when the queue allows, and stops if the client goes. */
function draw(service: Service, reply: FastifyReply, query: MapQuery, overlay?: Overlay): Promise<Picture> {
  const map = { pixels: query.view.width * query.view.height, layers: visibleLayers(query) };
  return queued(service, reply, map, (signal) => service.renderer.render(query, signal, overlay));
}

/** For a picture that is not worth keeping. */
export async function renderQueued(
  service: Service,
  reply: FastifyReply,
  query: MapQuery,
  overlay?: Overlay,
): Promise<Picture> {
  const picture = await draw(service, reply, query, overlay);
  service.queue.holdUntilSent(reply.raw, picture.data.length);
  return picture;
}

function sendPicture({ queue }: Service, reply: FastifyReply, { mimeType, data }: Picture): void {
  queue.holdUntilSent(reply.raw, data.length);
  reply.type(mimeType).send(data);
}

/** Answers with 304 or from the cache, if either will do. True if it did. */
export function sendMapIfKept(service: Service, reply: FastifyReply, etag: string): boolean {
  if (answerIfUnchanged(reply, etag, service.config.cacheControl)) return true;
  const picture = service.answers.kept(etag);
  if (picture) sendPicture(service, reply, picture);
  return picture !== undefined;
}

/** Answers with the map, or with 304 before anything is read or drawn. A map that is not cached waits its turn in the queue. */
export async function sendMap(
  service: Service,
  reply: FastifyReply,
  query: MapQuery,
  overlay?: Overlay,
): Promise<void> {
  const etag = etagOfMap(service, query, overlay);
  if (answerIfUnchanged(reply, etag, service.config.cacheControl)) return;
  const picture = await service.answers.get(etag, () => draw(service, reply, query, overlay));
  sendPicture(service, reply, picture);
}
