import type { Catalog } from '../catalog.js';
import type { LayerSize, TileStore } from '../tile-store.js';
import type { Database, Sql, SqlValue } from './database.js';
import { schemaState } from './migrations.js';
import { readLayers } from './read-catalog.js';
import { selectSourcesAt, sourceExists } from './sources.js';
import { selectTiles } from './tiles.js';
import { writeLayer } from './write-layer.js';

/** The store on either database: the tables are the same, and the dialect supplies what is not. */
export function sqlStore(database: Database): TileStore {
  let isCreated = false;
  const checkSchema = async (): Promise<boolean> => {
    isCreated = (await schemaState(database)) !== 'missing';
    return isCreated;
  };
  /** Gives no rows until a first import, perhaps by another process, has created the tables. */
  const reader: Sql = {
    query: async <Row>(text: string, values?: readonly SqlValue[]): Promise<Row[]> =>
      isCreated || (await checkSchema()) ? database.query<Row>(text, values) : [],
  };

  // Servers poll this, which is how they notice a store that was deleted, or upgraded by a newer release.
  const readRevision = async (): Promise<number> => {
    if (!(await checkSchema())) return 0;
    const [row] = await database.query<{ revision: number }>('SELECT revision FROM store');
    return row.revision;
  };

  return {
    name: database.name,
    readRevision,
    async readCatalog(): Promise<Catalog> {
      const revision = await readRevision();
      return { revision, layers: await readLayers(reader) };
    },
    readTiles: (mosaic, addresses) => selectTiles(reader, database.dialect, mosaic, addresses),
    findSources: (layer, lonLat) => selectSourcesAt(reader, database.dialect, layer, lonLat),
    hasSource: (layerName, fingerprint) => sourceExists(reader, layerName, fingerprint),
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
    close: () => database.close(),
  };
}
