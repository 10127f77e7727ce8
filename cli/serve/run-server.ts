import { codesOfZone } from '../../geo/crs-registry.js';
import { sceneCrs } from '../../geo/scene.js';
import { counted } from '../../operations/wording.js';
import type { ServerConfig } from '../../server/config.js';
import { hostAndPort } from '../../server/http/public-url.js';
import { freePort } from '../../server/process/free-port.js';
import { Workers } from '../../server/process/primary.js';
import { catalogFor } from '../../tilestore/access.js';
import type { Catalog } from '../../tilestore/catalog.js';
import { openServedStore } from '../../tilestore/open-store.js';
import { print, printNote } from '../output.js';
import { stopSignal } from '../signals.js';

const EXAMPLE_PIXELS = 800;

/** The query of a GetMap that shows the first imagery there is. */
function exampleQuery({ layers }: Catalog): string | undefined {
  const layer = [...layers.values()].find(({ mosaics }) => mosaics.length > 0);
  if (!layer) return undefined;
  const [mosaic] = layer.mosaics;
  const srs =
    codesOfZone(mosaic.scene).find((code) => layer.srsCodes.includes(code)) ?? sceneCrs(mosaic.scene).code;
  const { minX, minY, maxX, maxY } = mosaic.box;
  const sides = [maxX - minX, maxY - minY];
  const [width, height] = sides.map((side) => Math.ceil((EXAMPLE_PIXELS * side) / Math.max(...sides)));
  const edges = [minX, minY, maxX, maxY].map((edge) => Number(edge.toPrecision(10)));
  return (
    `LAYERS=${encodeURIComponent(mosaic.layerName)}&STYLES=&SRS=${srs}&BBOX=${edges}` +
    `&WIDTH=${width}&HEIGHT=${height}&FORMAT=image/jpeg`
  );
}

/** Serves until a signal comes, then lets the requests in flight finish. */
export async function runServer(config: ServerConfig, mapQuery?: string): Promise<void> {
  const store = await openServedStore(config.store, config.replica, print, printNote);
  const catalog = await store.readCatalog().finally(() => store.close());
  const stopped = stopSignal();
  // Settled here, so that workers which replace dead ones come back on the same port.
  const port = config.port || (await freePort());
  const workers = new Workers({ ...config, port });
  // A signal may reach a worker before it can ignore it, and that is no failure.
  const started = await Promise.race([workers.start(), stopped]);
  if (typeof started === 'string') return workers.stop();
  const { fallback } = started;

  const isEverywhere = ['0.0.0.0', '::'].includes(config.host);
  const localUrl = `http://${hostAndPort(isEverywhere ? 'localhost' : config.host, port)}`;
  const baseUrl = config.publicUrl ?? localUrl;
  const shown = catalogFor(catalog, undefined);
  const query = mapQuery ?? exampleQuery(shown);
  const hidden = [...catalog.layers.values()].filter(({ isPrivate }) => isPrivate).length;
  print(
    [
      `Serving ${counted(catalog.layers.size, 'layer')} from ${store.name} on ${localUrl}`,
      `  Viewer        ${baseUrl}/`,
      `  Capabilities  ${baseUrl}/wms?SERVICE=WMS&VERSION=1.1.1&REQUEST=GetCapabilities`,
      query && `  A map         ${baseUrl}/wms?SERVICE=WMS&VERSION=1.1.1&REQUEST=GetMap&${query}`,
      hidden > 0 &&
        `  For the ${counted(hidden, 'private layer')}, add a key to any address, as in ${baseUrl}/?key=KEY`,
      !query &&
        hidden === 0 &&
        '  The store is empty, or does not exist yet. Run "terrawms import FILE". The server needs no restart.',
    ]
      .filter(Boolean)
      .join('\n'),
  );
  if (fallback) print(fallback);
  await stopped;
  await workers.stop();
}
