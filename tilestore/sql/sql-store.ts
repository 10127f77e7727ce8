import type { Layer } from '../catalog.js';
import { StoreUnavailableError } from '../errors.js';
import type { LayerSize, TileStore } from '../tile-store.js';
import type { Database, Sql } from './database.js';
import { gatherReads } from './gathered-reads.js';
import { deleteKey, insertKey, readKeys } from './keys.js';
import {
  readLayer,
  readLayerFacts,
  readLayers,
  readMosaics,
  readPartialRevisions,
  readPeriods,
} from './read-catalog.js';
import { type ReadHost, ReadHosts } from './read-hosts.js';
import { findSourcesIn, listLinks, listSources, readSourcesIn } from './read-sources.js';
import { SqlSourceFinder } from './source-finder.js';
import { SqlStagedPyramid } from './staging.js';
import { sweep, sweepAfterChange } from './sweep.js';
import { listTiles, pagesOfTiles, selectTiles } from './tiles.js';
import { raiseRevision, writeLayer } from './write-layer.js';

async function measureLayer(sql: Sql, { mosaics }: Layer): Promise<LayerSize> {
  const size = { sources: 0, tiles: 0, bytes: 0 };
  for (const { id } of mosaics) {
    const [own] = await sql.query<LayerSize>(
      `SELECT count(*) AS sources, CAST(coalesce(sum(tile_count), 0) AS bigint) AS tiles,
         CAST(coalesce(sum(byte_count), 0) AS bigint) AS bytes FROM source WHERE mosaic_id = $1`,
      [id],
    );
    size.sources += own.sources;
    size.tiles += own.tiles;
    size.bytes += own.bytes;
    for await (const page of pagesOfTiles(sql, id)) {
      size.tiles += page.length;
      for (const { bytes } of page) size.bytes += bytes;
    }
  }
  return size;
}

function changeKeys(database: Database, change: (sql: Sql) => Promise<boolean>): Promise<boolean> {
  return database.transaction('the keys', async (sql) => {
    const hasChanged = await change(sql);
    if (hasChanged) await raiseRevision(sql);
    return hasChanged;
  });
}

/** The store on either database: the tables are the same, and the dialect supplies what is not. */
export function sqlStore(database: Database, replicas: readonly Database[] = []): TileStore {
  const { dialect } = database;
  const hosts = new ReadHosts(database, replicas);
  const anyHost: Sql = { query: (text, values) => hosts.spread((host) => host.query(text, values)) };
  const readTiles: TileStore['readTiles'] = (tiles) =>
    hosts.spread((host) => selectTiles(host, dialect, tiles));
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
      hosts.preferPrimary(async (host) => {
        const revision = await revisionOn(host);
        // One snapshot, or a restore could put a private layer's imagery under a public layer's name.
        return host.snapshot(async (sql) => ({
          revision,
          ...(await readPartialRevisions(sql)),
          layers: await readLayers(sql),
          keys: await readKeys(sql),
        }));
      }),
    readLayer: (target) => readLayer(hosts.primary, target),
    readLayerFacts: (target) => readLayerFacts(hosts.primary, target),
    readPeriods: (target) => readPeriods(hosts.primary, target),
    readMosaics: (target, periods) => readMosaics(hosts.primary, target, periods),
    readTiles: dialect.hasRoundTrips ? gatherReads(readTiles) : readTiles,
    readSourcesIn: (mosaic, box) => hosts.spread((host) => readSourcesIn(host, dialect, mosaic, box)),
    listSources: ({ mosaics }) => listSources(hosts.primary, mosaics),
    listTiles: ({ id }, level) => listTiles(hosts.primary, id, level),
    finderOf: (target) => new SqlSourceFinder(hosts.primary, dialect, target),
    findSourcesIn: ({ mosaics }, box) =>
      hosts.preferPrimary((host) => findSourcesIn(host, dialect, mosaics, box)),
    listLinks: () => listLinks(hosts.primary),
    measureLayer: (layer) => measureLayer(hosts.primary, layer),
    stagePyramid: () => new SqlStagedPyramid(database),
    writeLayer: (target, work) =>
      writeLayer(database, typeof target === 'string' ? { name: target } : target, work),
    addKey: (key) => changeKeys(database, (sql) => insertKey(sql, key)),
    removeKey: (name) => changeKeys(database, (sql) => deleteKey(sql, name)),
    sweep: () => sweep(database),
    sweepAfterChange: () => sweepAfterChange(database),
    close: async () => void (await Promise.all([database, ...replicas].map((host) => host.close()))),
  };
}
