import { StoreUnavailableError } from '../errors.js';
import type { LayerSize, TileStore } from '../tile-store.js';
import type { Database, Sql } from './database.js';
import { readLayers } from './read-catalog.js';
import { type ReadHost, ReadHosts } from './read-hosts.js';
import { selectSourcesAt, similarSourceExists, sourceExists } from './sources.js';
import { selectTiles } from './tiles.js';
import { writeLayer } from './write-layer.js';

/** The store on either database: the tables are the same, and the dialect supplies what is not. */
export function sqlStore(database: Database, replicas: readonly Database[] = []): TileStore {
  const { dialect } = database;
  const hosts = new ReadHosts(database, replicas);
  const anyHost: Sql = { query: (text, values) => hosts.spread((host) => host.query(text, values)) };
  /** A replica may stand in for the primary only if it takes nothing back that has been served. */
  let lowestAcceptableRevision = 1;
  const revisionOn = async (host: ReadHost): Promise<number> => {
    const revision = await host.readRevision();
    if (host !== hosts.primary && revision < lowestAcceptableRevision) {
      throw new StoreUnavailableError(
        `The database ${database.name} does not answer, and its replicas lag behind it.`,
      );
    }
    lowestAcceptableRevision = Math.max(revision, 1);
    return revision;
  };

  return {
    name: database.name,
    sql: { database, anyHost },
    readRevision: () => hosts.preferPrimary(revisionOn),
    readCatalog: () =>
      hosts.preferPrimary(async (host) => ({
        revision: await revisionOn(host),
        layers: await readLayers(host),
      })),
    readTiles: (mosaic, addresses) => hosts.spread((host) => selectTiles(host, dialect, mosaic, addresses)),
    findSources: (layer, lonLat) =>
      hosts.preferPrimary((host) => selectSourcesAt(host, dialect, layer, lonLat)),
    hasSource: (layerName, fingerprint) => sourceExists(hosts.primary, layerName, fingerprint),
    hasSourceLike: (layerName, source) => similarSourceExists(hosts.primary, layerName, source),
    async measureLayer(layer): Promise<LayerSize> {
      const inLayer = 'mosaic_id IN (SELECT id FROM mosaic WHERE layer_id = $1)';
      const [size] = await database.query<LayerSize>(
        `SELECT (SELECT count(*) FROM source WHERE ${inLayer}) AS sources,
           count(*) AS tiles, coalesce(sum(length(data)), 0) AS bytes FROM tile WHERE ${inLayer}`,
        [layer.id],
      );
      return size;
    },
    writeLayer: (name, work) => writeLayer(database, name, work),
    close: async () => void (await Promise.all([database, ...replicas].map((host) => host.close()))),
  };
}
