import { type Box, edgesOf } from '../../geo/box.js';
import type { TimeUnit } from '../catalog.js';
import type { LayerTarget, Source, SourceField, SourceFinder } from '../tile-store.js';
import { LENGTH_BY_UNIT } from '../time/periods.js';
import type { Dialect, Sql, SqlValue } from './database.js';
import { keyOfTarget, readMosaics } from './read-catalog.js';
import { SELECT_SOURCES, type SourceRow, sourcesFromRows } from './read-sources.js';

const COLUMN_BY_FIELD = {
  id: 'source.id',
  name: 'source.name',
  contentHash: 'content_hash',
  imageHash: 'image_hash',
};

export class SqlSourceFinder implements SourceFinder {
  constructor(
    protected readonly sql: Sql,
    protected readonly dialect: Dialect,
    protected target: LayerTarget,
  ) {}

  async findSourcesBy(field: SourceField, value: string | number, period?: string): Promise<Source[]> {
    const condition = `${COLUMN_BY_FIELD[field]} = $1`;
    const rows = period
      ? await this.selectRows(`${condition} AND period IN ('', $2)`, [value, period])
      : await this.selectRows(condition, [value]);
    return this.sourcesOf(rows);
  }

  async findLinksTo(address: string, name: string, lonLatBox: Box): Promise<Source[]> {
    // The two databases have no JSON function in common, but every stored link begins with its address.
    const beginning = `{"address":${JSON.stringify(address)},`;
    const named = await this.selectRows('source.name = $1 AND substr(link, 1, length($2)) = $2', [
      name,
      beginning,
    ]);
    const near = await this.selectRows(
      `source.id IN (${this.dialect.selectSourcesIn}) AND source.name <> $5 AND substr(link, 1, length($6)) = $6`,
      [...edgesOf(lonLatBox), name, beginning],
    );
    return this.sourcesOf([...named, ...near]);
  }

  async findVaguelyDated(unit: TimeUnit): Promise<Source[]> {
    // Any date tells its year, so the sources of such periods need no look.
    const ofPeriods = unit === 'year' ? "period = ''" : 'true';
    const rows = await this.sql.query<SourceRow>(
      `${SELECT_SOURCES} WHERE layer_id = (SELECT id FROM layer WHERE name_key = $1)
       AND ${ofPeriods} AND (period = '' OR length(capture_date) < $2)`,
      [keyOfTarget(this.target), LENGTH_BY_UNIT[unit]],
    );
    return this.sourcesOf(rows);
  }

  private selectRows(condition: string, values: readonly SqlValue[]): Promise<SourceRow[]> {
    // The "+ 0" keeps the planner to the condition's index, so that it does not walk all of the layer's sources.
    const ofLayer = `layer_id + 0 = (SELECT id FROM layer WHERE name_key = $${values.length + 1})`;
    return this.sql.query(`${SELECT_SOURCES} WHERE ${condition} AND ${ofLayer}`, [
      ...values,
      keyOfTarget(this.target),
    ]);
  }

  private async sourcesOf(rows: readonly SourceRow[]): Promise<Source[]> {
    const periods = rows.map(({ period }) => period);
    return sourcesFromRows(rows, await readMosaics(this.sql, this.target, periods));
  }
}
