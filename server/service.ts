import { Renderer } from '../render/renderer.js';
import { LiveCatalog } from '../tilestore/live-catalog.js';
import type { TileStore } from '../tilestore/tile-store.js';
import type { ServerConfig } from './config.js';
import { RenderQueue } from './http/render-queue.js';

/** What one worker's routes share. */
export interface Service {
  readonly config: ServerConfig;
  readonly store: TileStore;
  readonly catalog: LiveCatalog;
  readonly renderer: Renderer;
  readonly queue: RenderQueue;
}

export function createService(store: TileStore, config: ServerConfig): Service {
  return {
    config,
    store,
    catalog: new LiveCatalog(store),
    renderer: new Renderer(store, (config.cacheMb * 2 ** 20) / config.workers),
    queue: new RenderQueue(config),
  };
}
