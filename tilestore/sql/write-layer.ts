import type { Box } from '../../geo/box.js';
import type { LevelNumber, TileAddress } from '../../geo/tile-grid.js';
import { TerrawmsError } from '../../runtime/errors.js';
import { checkLayerName, type Layer, type LayerFacts, layerKey, type Mosaic } from '../catalog.js';
import type { Pyramid, PyramidTile, SourcePyramid } from '../pyramid.js';
import type { LayerTarget, LayerWriter, NewSource, Source, StagedTiles } from '../tile-store.js';
import { periodOf } from '../time/periods.js';
import { type Database, type Dialect, insertRow, type Sql, updateRow } from './database.js';
import { keyOfTarget, readLayerFacts, readMosaics } from './read-catalog.js';
import { listSources, readSourcesIn } from './read-sources.js';
import { SqlSourceFinder } from './source-finder.js';
import { publishPyramid, stageTiles } from './staging.js';
import { deleteTiles, insertTiles, listTiles, selectTiles } from './tiles.js';
import {
  deleteSources,
  dropMosaicsOf,
  insertSource,
  moveSource,
  nextPosition,
  shrinkMosaics,
} from './write-sources.js';

function insertLayer(sql: Sql, target: LayerTarget): Promise<number> {
  const { name, isReplacement = false } = target;
  return insertRow(sql, 'layer', {
    name,
    name_key: keyOfTarget(target),
    title: name,
    resampling: 'lanczos',
    is_replacement: Number(isReplacement),
  });
}

/** Call it last, because the store's row stays locked until the commit: revisions then rise in commit order. */
export async function raiseRevision(sql: Sql): Promise<number> {
  const [{ revision }] = await sql.query<{ revision: number }>(
    'UPDATE store SET revision = CASE WHEN revision < $1 THEN $1 ELSE revision + 1 END RETURNING revision',
    [Date.now()],
  );
  return revision;
}

/** True if a client with no key sees it. It sees a group only through a public member. */
async function isPublic(sql: Sql, layerId: number): Promise<boolean> {
  const rows = await sql.query(
    `SELECT 1 FROM layer
     LEFT JOIN group_member ON group_id = layer.id LEFT JOIN layer AS member ON member.id = layer_id
     WHERE layer.id = $1 AND layer.is_replacement = 0 AND layer.is_private = 0 AND coalesce(member.is_private, 0) = 0`,
    [layerId],
  );
  return rows.length > 0;
}

class SqlLayerWriter extends SqlSourceFinder implements LayerWriter {
  private readonly changedPyramidIds = new Set<number>();
  private timeUnit: Layer['timeUnit'];

  constructor(
    sql: Sql,
    dialect: Dialect,
    target: LayerTarget,
    private layerId: number,
    readonly before: LayerFacts | undefined,
    private wasPublic: boolean,
  ) {
    super(sql, dialect, target);
    this.timeUnit = before?.timeUnit ?? null;
  }

  readTiles(tiles: readonly PyramidTile[]): Promise<(Buffer | undefined)[]> {
    return selectTiles(this.sql, this.dialect, tiles);
  }

  readSourcesIn(mosaic: Mosaic, lonLatBox: Box): Promise<SourcePyramid[]> {
    return readSourcesIn(this.sql, this.dialect, mosaic, lonLatBox);
  }

  readMosaics(periods?: Iterable<string>): Promise<Mosaic[]> {
    return readMosaics(this.sql, this.target, periods);
  }

  async listSources(): Promise<Source[]> {
    return listSources(this.sql, await this.readMosaics());
  }

  async addSource(source: NewSource, tiles: StagedTiles | undefined, position?: number): Promise<Source> {
    const { sql, layerId } = this;
    const staged = tiles ?? { pyramidId: await stageTiles(sql, undefined, []), tiles: 0, bytes: 0 };
    await publishPyramid(sql, staged.pyramidId, 0);
    const id = await insertSource(
      sql,
      layerId,
      {
        ...source,
        position: position ?? (await nextPosition(sql, layerId)),
        period: periodOf(source.captureDate, this.timeUnit),
      },
      staged,
    );
    const [added] = await this.findSourcesBy('id', id);
    this.changedPyramidIds.add(staged.pyramidId).add(added.mosaic.id);
    return added;
  }

  async updateSource(source: Source, changes: Parameters<LayerWriter['updateSource']>[1]): Promise<void> {
    const { captureDate, position, contentHash } = changes;
    await updateRow(this.sql, 'source', source.id, {
      capture_date: captureDate,
      position,
      content_hash: contentHash,
    });
    if (position !== undefined) this.changedPyramidIds.add(source.mosaic.id);
  }

  async moveSources(periods: ReadonlyMap<Source, string>): Promise<Source[]> {
    const mosaicIds = new Map<Source, number>();
    for (const [source, period] of periods)
      mosaicIds.set(source, await moveSource(this.sql, this.layerId, source, period));
    await shrinkMosaics(this.sql, await this.readMosaics(), [...periods.keys()]);
    const mosaicById = new Map((await this.readMosaics()).map((mosaic) => [mosaic.id, mosaic]));
    return [...mosaicIds].map(([source, id]) => {
      this.changedPyramidIds.add(source.mosaic.id).add(id);
      return { ...source, mosaic: mosaicById.get(id) as Mosaic };
    });
  }

  async setPeriod({ id }: Mosaic, period: string): Promise<void> {
    await updateRow(this.sql, 'mosaic', id, { period });
  }

  async removeSources(sources: readonly Source[]): Promise<void> {
    await deleteSources(this.sql, sources);
    const periods = sources.map(({ mosaic }) => mosaic.period);
    await shrinkMosaics(this.sql, await this.readMosaics(periods), sources);
    for (const { mosaic } of sources) this.changedPyramidIds.add(mosaic.id);
  }

  listTiles({ id }: Pyramid, level: LevelNumber): Promise<TileAddress[]> {
    return listTiles(this.sql, id, level);
  }

  async writeTile({ id }: Mosaic, address: TileAddress, data: Buffer | undefined): Promise<void> {
    const deleted = await deleteTiles(this.sql, id, address, address);
    if (data) await insertTiles(this.sql, id, [{ address, data }]);
    const added = (data ? 1 : 0) - deleted;
    if (added !== 0)
      await this.sql.query('UPDATE mosaic SET tile_count = tile_count + $1 WHERE id = $2', [added, id]);
    this.changedPyramidIds.add(id);
  }

  async update(changes: Parameters<LayerWriter['update']>[0]): Promise<void> {
    const { title, abstract, attribution, resampling, theme, isPrivate, stretch, timeUnit } = changes;
    if (timeUnit !== undefined) this.timeUnit = timeUnit;
    if (typeof theme === 'number')
      await this.sql.query('UPDATE layer SET theme = NULL WHERE theme = $1', [theme]);
    await updateRow(this.sql, 'layer', this.layerId, {
      title,
      abstract,
      attribution,
      resampling,
      theme,
      time_unit: timeUnit,
      is_private: isPrivate === undefined ? undefined : Number(isPrivate),
      ...('stretch' in changes && { stretch_low: stretch?.low ?? null, stretch_high: stretch?.high ?? null }),
    });
  }

  async setMembers(members: Parameters<LayerWriter['setMembers']>[0]): Promise<void> {
    await this.sql.query('DELETE FROM group_member WHERE group_id = $1', [this.layerId]);
    for (const [position, { layerId, minMetresPerPixel, maxMetresPerPixel }] of members.entries()) {
      const values = [this.layerId, position, layerId, minMetresPerPixel, maxMetresPerPixel];
      await this.sql.query('INSERT INTO group_member VALUES ($1, $2, $3, $4, $5)', values);
    }
  }

  async publishReplacement(): Promise<void> {
    const { sql, layerId: replacementId } = this;
    const { stretch } = (await readLayerFacts(sql, this.target)) ?? {};
    this.target = { name: this.target.name };
    const layer = await readLayerFacts(sql, this.target);
    if (layer?.isGroup)
      throw new TerrawmsError('conflict', `${layer.name} has become a group, and was left as it is.`);
    this.wasPublic = layer?.isPrivate === false;
    this.layerId = layer?.id ?? (await insertLayer(sql, this.target));
    await dropMosaicsOf(sql, this.layerId);
    await sql.query('UPDATE mosaic SET layer_id = $1 WHERE layer_id = $2', [this.layerId, replacementId]);
    await sql.query('DELETE FROM layer WHERE id = $1', [replacementId]);
    await this.update({ stretch, timeUnit: this.timeUnit });
  }

  async remove(): Promise<void> {
    const replacement = await readLayerFacts(this.sql, { name: this.target.name, isReplacement: true });
    for (const id of new Set([this.layerId, replacement?.id ?? this.layerId])) {
      await dropMosaicsOf(this.sql, id);
      await this.sql.query('DELETE FROM layer WHERE id = $1', [id]);
    }
  }

  async stampChanges(): Promise<void> {
    const revision = await raiseRevision(this.sql);
    const [layer] = await this.sql.query('UPDATE layer SET revision = $1 WHERE id = $2 RETURNING id', [
      revision,
      this.layerId,
    ]);
    if (!this.target.isReplacement) {
      if (this.wasPublic || (await isPublic(this.sql, this.layerId)))
        await this.sql.query('UPDATE store SET public_revision = revision');
      if (!layer) await this.sql.query('UPDATE store SET removal_revision = revision');
    }
    for (const id of this.changedPyramidIds)
      await this.sql.query('UPDATE pyramid SET revision = $1 WHERE id = $2 AND revision IS NOT NULL', [
        revision,
        id,
      ]);
  }
}

export async function writeLayer<Result>(
  database: Database,
  target: LayerTarget,
  work: (writer: LayerWriter) => Promise<Result>,
): Promise<Result> {
  checkLayerName(target.name);
  // A layer and its replacement share a lock.
  return database.transaction(`layer ${layerKey(target.name)}`, async (sql) => {
    const before = await readLayerFacts(sql, target);
    const layerId = before?.id ?? (await insertLayer(sql, target));
    const wasPublic = before !== undefined && (await isPublic(sql, layerId));
    const writer = new SqlLayerWriter(sql, database.dialect, target, layerId, before, wasPublic);
    const result = await work(writer);
    await writer.stampChanges();
    return result;
  });
}
