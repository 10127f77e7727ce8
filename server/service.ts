// The objects that one worker's routes share.
import type { PlaceStore } from '../gazetteer/place-store.js';
import { placesOf } from '../gazetteer/sql/sql-place-store.js';
import { Renderer } from '../render/renderer.js';
import { LiveCatalog } from '../tilestore/live-catalog.js';
import type { ImageryReader, TileStore } from '../tilestore/tile-store.js';
import { GuardedCatalog } from './access/guarded-catalog.js';
import type { ServerConfig } from './config.js';
import { AnswerCache } from './http/answer-cache.js';
import { CapabilitiesSender } from './http/capabilities-sender.js';
import { RenderQueue } from './http/render-queue.js';
import { VERSION } from './version.js';

/** What one worker's routes share. */
export interface Service {
  readonly config: ServerConfig;
  /** Part of a map's ETag, since another release may draw the same map differently. */
  readonly release: string;
  /** Without the catalog, which only `catalog` may hand out. */
  readonly store: ImageryReader & Pick<TileStore, 'readRevision'>;
  readonly places: PlaceStore;
  readonly catalog: GuardedCatalog;
  readonly capabilities: CapabilitiesSender;
  readonly renderer: Renderer;
  readonly answers: AnswerCache;
  readonly queue: RenderQueue;
}

/** Of --cache-mb. The rest holds decoded tiles. */
const ANSWERS_SHARE = 1 / 4;

export function createService(store: TileStore, config: ServerConfig): Service {
  const cacheBytes = (config.cacheMb * 2 ** 20) / config.workers;
  return {
    config,
    release: VERSION,
    store,
    places: placesOf(store),
    catalog: new GuardedCatalog(new LiveCatalog(store)),
    capabilities: new CapabilitiesSender(config),
    renderer: new Renderer(store, cacheBytes * (1 - ANSWERS_SHARE)),
    answers: new AnswerCache(cacheBytes * ANSWERS_SHARE),
    queue: new RenderQueue(config),
  };
}
