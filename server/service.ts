// The objects that the routes of one store share.
import type { PlaceStore } from '../gazetteer/place-store.js';
import { placesOf } from '../gazetteer/sql/sql-place-store.js';
import { Renderer } from '../render/renderer.js';
import { LiveCatalog } from '../tilestore/live-catalog.js';
import type { ImageryReader, TileStore } from '../tilestore/tile-store.js';
import { GuardedCatalog } from './access/guarded-catalog.js';
import type { ServiceConfig } from './config.js';
import { AnswerCache } from './http/answer-cache.js';
import { CapabilitiesSender } from './http/capabilities-sender.js';
import { RenderQueue } from './http/render-queue.js';
import { TileEtags } from './tiles/tile-etags.js';
import { VERSION } from './version.js';

/** Each worker has one, and so has each registration of the plugin. Nothing that is keyed by a store's ids lives outside it. */
export interface Service {
  readonly config: ServiceConfig;
  /** Part of a map's ETag, since another release may draw the same map differently. */
  readonly release: string;
  /** Part of a map's ETag in an app that may serve several stores, whose ids and revisions all begin at 1. */
  readonly storeName?: string;
  /** Without the catalog, which only `catalog` may hand out. */
  readonly store: ImageryReader & Pick<TileStore, 'readRevision'>;
  readonly places: PlaceStore;
  readonly catalog: GuardedCatalog;
  readonly capabilities: CapabilitiesSender;
  readonly renderer: Renderer;
  readonly answers: AnswerCache;
  readonly tileEtags: TileEtags;
  readonly queue: RenderQueue;
}

/** Of `cacheMb`. The rest holds decoded tiles. */
const ANSWERS_SHARE = 1 / 4;
/** Taken from the answers' share, and enough for its tiles if they have 10 kB each. */
const TILE_ETAGS_SHARE = ANSWERS_SHARE / 32;

export function createService(store: TileStore, config: ServiceConfig): Service {
  const cacheBytes = config.cacheMb * 2 ** 20;
  return {
    config,
    release: VERSION,
    store,
    places: placesOf(store),
    catalog: new GuardedCatalog(new LiveCatalog(store)),
    capabilities: new CapabilitiesSender(config),
    renderer: new Renderer(store, cacheBytes * (1 - ANSWERS_SHARE)),
    answers: new AnswerCache(cacheBytes * (ANSWERS_SHARE - TILE_ETAGS_SHARE)),
    tileEtags: new TileEtags(cacheBytes * TILE_ETAGS_SHARE),
    queue: new RenderQueue(config),
  };
}
