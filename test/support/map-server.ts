import { connect } from 'node:net';
import { findCrs } from '../../geo/crs-registry.js';
import { ImageryEditor } from '../../ingest/imagery-editor.js';
import { importLayer } from '../../ingest/import-layer.js';
import { removeSources } from '../../ingest/remove-sources.js';
import { buildApp } from '../../server/app.js';
import { DEFAULTS } from '../../server/config.js';
import { createService } from '../../server/service.js';
import { parseInput } from '../../sources/inputs/input.js';
import { openStore } from '../../tilestore/open-store.js';
import { decode, writeRaster } from './pictures.js';
import { scratchPath } from './scratch.js';

export async function newStore(t, location = scratchPath('store.db')) {
  const store = await openStore(location, 'write');
  t.teardown(() => store.close());
  return store;
}

/** Paints rasters (see `writeRaster`) and imports them with the real importer, losslessly unless told not to. */
export async function addLayer(store, layerName, rasters, options) {
  return addFiles(store, layerName, await Promise.all([rasters].flat().map(writeRaster)), options);
}

export async function addFiles(
  store,
  layerName,
  paths,
  { settings, replace, update, timeUnit, ...options } = {},
) {
  const job = {
    layerName,
    inputs: await Promise.all(paths.map(parseInput)),
    options: { lossless: true, ...options },
    settings,
    replace,
    update,
    timeUnit,
  };
  const outcomes = await importLayer(store, job);
  for (const outcome of outcomes) if (outcome.error) throw outcome.error;
  return outcomes;
}

export function editLayer(store, name, work) {
  return new ImageryEditor(store).edit({ name }, work);
}

export async function removeFile(store, layerName, name) {
  await editLayer(store, layerName, async (edit) =>
    removeSources(edit, await edit.writer.findSourcesBy('name', name)),
  );
  await store.sweep();
}

/** A box of about `metres` a side around a lon/lat point, in any system. */
export function boxAbout(code, lonLat, metres) {
  const [x, y] = findCrs(code).fromLonLat(lonLat);
  const half = metres / 2 / findCrs(code).metresPerUnit;
  return [x - half, y - half, x + half, y + half];
}

/** A GetMap URL. A parameter that is undefined is left out. */
export function mapUrl(parameters, path = '/wms') {
  const all = {
    VERSION: '1.1.1',
    REQUEST: 'GetMap',
    STYLES: '',
    FORMAT: 'image/png',
    WIDTH: 200,
    HEIGHT: 200,
    ...parameters,
  };
  const given = Object.entries(all).filter(([, value]) => value !== undefined);
  return `${path}?${given.map(([key, value]) => `${key}=${encodeURIComponent(value)}`).join('&')}`;
}

/** The whole app on a store, in this process. `map` decodes a GetMap, transparent unless told otherwise. */
export async function serveStore(t, store, config = {}) {
  const settings = {
    ...DEFAULTS,
    store: '',
    cacheMb: 64,
    logLevel: 'silent',
    ...config,
  };
  const service = createService(store, settings);
  const app = await buildApp(service, settings);
  t.teardown(() => app.close());
  const get = (url, headers) => app.inject({ url, headers });
  const picture = async (url) => {
    const response = await get(url);
    if (!response.headers['content-type'].startsWith('image/')) throw new Error(response.body);
    return decode(response.rawPayload);
  };
  return {
    app,
    service,
    get,
    picture,
    map: (parameters) => picture(mapUrl({ TRANSPARENT: 'TRUE', ...parameters })),
  };
}

/** Like `serveStore`, on a real port. `send` writes to a new connection, and returns its socket. */
export async function listening(t, store, config) {
  const server = await serveStore(t, store, config);
  await server.app.listen({ host: '127.0.0.1', port: 0 });
  const send = (text) => {
    const socket = connect(server.app.server.address().port, '127.0.0.1').on('error', () => {});
    socket.write(text);
    return socket;
  };
  return { ...server, send };
}

export async function until(condition) {
  while (!(await condition())) await new Promise((resolve) => setTimeout(resolve, 5));
}
