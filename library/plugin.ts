// The Fastify plugin.

import type { FastifyInstance, RegisterOptions } from 'fastify';
import { mountService } from '../server/guest/mount.js';
import { createService } from '../server/service.js';
import { serviceConfigOf } from '../server/service-options.js';
import { openServedStore } from '../tilestore/open-store.js';
import { releaseClosedFiles } from '../tilestore/sqlite/closed-files.js';
import type { PluginOptions } from './plugin-options.js';

/** Less than `serve` takes, since the process has other work, and may have several stores. */
const DEFAULT_CACHE_MB = 256;

/** Serves a store as WMS, WMTS and tiles, with the viewer: `app.register(terrawms, { store, prefix })`. */
export async function terrawms(app: FastifyInstance, options: PluginOptions): Promise<void> {
  // Fastify has acted on these three, and passes them on.
  const { prefix, logLevel, logSerializers, ...ownOptions }: PluginOptions & RegisterOptions = options;
  const given = await serviceConfigOf(ownOptions, (name) => name);
  const config = { ...given, cacheMb: given.cacheMb ?? DEFAULT_CACHE_MB };

  const warn = (message: string): void => app.log.warn(message);
  const opening = openServedStore(config.store, config.replica, warn, warn);
  let closing: Promise<void> | undefined;
  const closeStore = (): Promise<void> => {
    closing ??= opening.then(
      (store) => store.close().then(() => releaseClosedFiles(0)),
      () => undefined,
    );
    return closing;
  };
  // Added before the store is open, since Fastify may give up on a slow plugin meanwhile.
  app.addHook('onClose', closeStore);
  try {
    const store = await opening;
    if ((await store.readRevision()) === 0) warn(`The store ${store.name} is empty, or does not exist yet.`);
    const service = { ...createService(store, config), storeName: store.name };
    // Decoded tiles lie in the kernel's memory, where the garbage collector never looks.
    app.addHook('onClose', async () => service.renderer.cache.clear());
    await mountService(app, service);
  } catch (error) {
    // An app that failed to start is seldom closed.
    await closeStore();
    throw error;
  }
}

// By this Fastify names the plugin, and refuses it under a version that it does not fit.
Reflect.set(terrawms, Symbol.for('plugin-meta'), { name: 'terrawms', fastify: '5.x' });
