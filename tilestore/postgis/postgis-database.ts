import type pg from 'pg';
import format from 'pg-format';
import { TerrawmsError } from '../../runtime/errors.js';
import { untilAborted } from '../../runtime/until-aborted.js';
import { StoreUnavailableError } from '../errors.js';
import {
  type Access,
  type Database,
  type Dialect,
  type Sql,
  type SqlValue,
  type Transaction,
  WHOLE_STORE,
} from '../sql/database.js';
import { Connector } from './connector.js';
import { explainError } from './explain-error.js';
import { readStoreUrl } from './libpq-parameters.js';
import { POSTGIS_SCHEMA, settingsStatement } from './session-settings.js';

/** The first with generated columns. */
const OLDEST_VERSION = 12;
/** The database ends a slow query itself. The client waits this much longer, in case the host has gone silent. */
const SILENCE_MS = 1000;

const POSTGIS: Dialect = {
  name: 'postgis',
  hasRoundTrips: true,
  // The LIMIT keeps the planner to one index look-up per address, whatever its statistics say.
  selectTiles: `
    SELECT (SELECT revision FROM pyramid WHERE id = (address -> 0)::integer),
      (wanted.number - 1)::integer AS position, found.checksum, found.data
    FROM jsonb_array_elements($1) WITH ORDINALITY AS wanted (address, number)
    LEFT JOIN LATERAL (
      SELECT checksum, data FROM tile
      WHERE pyramid_id = (address -> 0)::integer AND scale = (address -> 1)::smallint
        AND x = (address -> 2)::integer AND y = (address -> 3)::integer
      LIMIT 1
    ) AS found ON true`,
  selectSourcesIn: 'SELECT id FROM source WHERE footprint && ST_MakeEnvelope($1, $2, $3, $4, 4326)',
  resumeIds: (table) =>
    format(
      `SELECT setval(sequence, greatest(nextval(sequence), (SELECT max(id) FROM %I)))
       FROM pg_get_serial_sequence(%L, 'id') AS sequence`,
      table,
      table,
    ),
};

export class PostgisDatabase implements Database {
  readonly dialect: Dialect = POSTGIS;
  readonly name: string;
  private readonly schema: string;
  private readonly connector: Connector;
  private readonly settings: Readonly<Record<'session' | 'transaction', string>>;
  /** The connections that have a server process to themselves, and so may keep settings and prepared statements. */
  private readonly ownSessions = new WeakSet<pg.ClientBase>();
  private readonly statementNames = new Map<string, string>();

  /** A query that takes longer than `queryTimeoutMs` counts as no answer. */
  constructor(
    location: string,
    access: Access,
    queryTimeoutMs?: number,
    private readonly signal?: AbortSignal,
  ) {
    const { name, schema, parameters } = readStoreUrl(location);
    this.name = name;
    this.schema = schema;
    this.settings = {
      session: settingsStatement('session', schema, access, queryTimeoutMs),
      transaction: settingsStatement('transaction', schema, access, queryTimeoutMs),
    };
    this.connector = new Connector(parameters, {
      query_timeout: queryTimeoutMs && queryTimeoutMs + SILENCE_MS,
      pipeline: true,
      onConnect: (client) => this.beginSession(client),
    });
  }

  query<Row>(text: string, values?: readonly SqlValue[]): Promise<Row[]> {
    return this.withClient(async (client) => {
      const sql = this.sqlOn(client);
      if (this.ownSessions.has(client)) return sql.query<Row>(text, values);
      // The three are sent together, so they take one round trip.
      const [, rows] = await Promise.all([
        this.begin(client, 'READ COMMITTED'),
        sql.query<Row>(text, values),
        sql.runScript('COMMIT'),
      ]);
      return rows;
    });
  }

  async hasTables(sql: Sql = this): Promise<boolean> {
    // Unlike information_schema, this shows a table that the role may not read, which must not pass for empty.
    const rows = await sql.query("SELECT 1 FROM pg_tables WHERE schemaname = $1 AND tablename = 'store'", [
      this.schema,
    ]);
    if (rows.length > 0) await this.checkSchemas(sql);
    return rows.length > 0;
  }

  /** PostgreSQL leaves a schema that the role may not use out of the path, without a word. */
  private async checkSchemas(sql: Sql): Promise<void> {
    const [closed] = await sql.query<{ name: string; role: string }>(
      `SELECT quote_ident(nspname) AS name, quote_ident(current_user) AS role FROM pg_namespace
       WHERE (nspname = $1 OR oid = ${POSTGIS_SCHEMA}) AND NOT has_schema_privilege(oid, 'USAGE')`,
      [this.schema],
    );
    if (!closed) return;
    throw new StoreUnavailableError(
      `Cannot use the database ${this.name}: permission denied for schema ${closed.name}. ` +
        `Grant the role what it lacks: GRANT USAGE ON SCHEMA ${closed.name} TO ${closed.role}. docs/postgis.md lists all the rights.`,
    );
  }

  changeSchema(work: (transaction: Transaction) => Promise<void>): Promise<void> {
    return this.transaction('migrations', async (transaction) => {
      if (!(await this.hasTables(transaction))) await this.createSchema(transaction);
      await work(transaction);
    });
  }

  private async createSchema(transaction: Transaction): Promise<void> {
    const [{ version }] = await transaction.query<{ version: string }>(
      "SELECT current_setting('server_version') AS version",
    );
    if (Number.parseInt(version, 10) < OLDEST_VERSION)
      throw new TerrawmsError(
        'store-unavailable',
        `${this.name} runs PostgreSQL ${version}. terrawms needs ${OLDEST_VERSION} or later.`,
      );
    // Another store in the same database may be creating the extension too.
    await transaction.query("SELECT pg_advisory_xact_lock(hashtext('terrawms'))");
    try {
      await transaction.runScript('CREATE EXTENSION IF NOT EXISTS postgis SCHEMA public');
    } catch (error) {
      const { message } = ((error as Error).cause ?? error) as Error;
      throw new TerrawmsError(
        'store-unavailable',
        `The database ${this.name} lacks the PostGIS extension, and it could not be added: ${message}. ` +
          'Install PostGIS on the database server, then have a superuser run "CREATE EXTENSION postgis" in this database.',
      );
    }
    // Even with IF NOT EXISTS, creating a schema takes a right that the schema's owner may lack.
    const schemas = await transaction.query('SELECT 1 FROM pg_namespace WHERE nspname = $1', [this.schema]);
    if (schemas.length === 0) await transaction.runScript(format('CREATE SCHEMA %I', this.schema));
    await this.checkSchemas(transaction);
    // The extension may be new, and so missing from the path.
    await transaction.runScript(this.settings.transaction);
  }

  transaction<Result>(
    lockName: string,
    work: (transaction: Transaction) => Promise<Result>,
  ): Promise<Result> {
    // Each statement must see what was committed before the lock was granted.
    return this.inTransaction('READ COMMITTED', async (transaction) => {
      const locking = transaction.query(
        'SELECT pg_advisory_xact_lock(hashtext($1), hashtext($2)), pg_advisory_xact_lock_shared(hashtext($1), hashtext($3))',
        [this.schema, lockName, WHOLE_STORE],
      );
      // Work that has been stopped already still tidies up.
      await untilAborted(locking, this.signal?.aborted ? undefined : this.signal);
      return work(transaction);
    });
  }

  snapshot<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.inTransaction('REPEATABLE READ', work);
  }

  /** The server reports a damaged page when it reads one. */
  async findFileDamage(): Promise<string[]> {
    return [];
  }

  close(): Promise<void> {
    return this.connector.close();
  }

  /**
   * A pooler lends its server processes to other applications between transactions, so nothing may be left in one.
   * It gives itself away by announcing a process id of its own making.
   */
  private async beginSession(client: pg.ClientBase): Promise<void> {
    // A broken connection also fails the query that uses it, which is where it is reported.
    client.on('error', () => undefined);
    const { rows } = await client.query(
      `SELECT pg_catalog.pg_backend_pid() AS pid, ${POSTGIS_SCHEMA} AS postgis`,
    );
    // Until PostGIS is installed, its place in the path is not known for good.
    if (rows[0].pid !== Reflect.get(client, 'processID') || !rows[0].postgis) return;
    await client.query(this.settings.session);
    this.ownSessions.add(client);
  }

  private begin(client: pg.PoolClient, isolation: string): Promise<void> {
    const settings = this.ownSessions.has(client) ? '' : this.settings.transaction;
    return this.sqlOn(client).runScript(`BEGIN ISOLATION LEVEL ${isolation}; ${settings}`);
  }

  private inTransaction<Result>(
    isolation: string,
    work: (transaction: Transaction) => Promise<Result>,
  ): Promise<Result> {
    return this.withClient(async (client) => {
      const transaction = this.sqlOn(client);
      await this.begin(client, isolation);
      const result = await work(transaction);
      await transaction.runScript('COMMIT');
      return result;
    });
  }

  private async withClient<Result>(work: (client: pg.PoolClient) => Promise<Result>): Promise<Result> {
    const client = await this.explaining(this.connector.connect());
    try {
      const result = await work(client);
      client.release();
      return result;
    } catch (error) {
      // Dropping the connection rolls back, whatever state it is in.
      client.release(true);
      throw error;
    }
  }

  private sqlOn(client: pg.PoolClient): Transaction {
    return {
      query: async <Row>(text: string, values: readonly SqlValue[] = []): Promise<Row[]> => {
        const name = this.ownSessions.has(client) ? this.nameOf(text) : undefined;
        const statement = { name, text, values: [...values], binary: text === POSTGIS.selectTiles };
        return (await this.explaining(client.query(statement))).rows;
      },
      runScript: async (script) => void (await this.explaining(client.query(script))),
    };
  }

  private nameOf(statement: string): string {
    const name = this.statementNames.get(statement) ?? `terrawms_${this.statementNames.size}`;
    this.statementNames.set(statement, name);
    return name;
  }

  private explaining<Result>(operation: Promise<Result>): Promise<Result> {
    return operation.catch((cause: unknown) => {
      throw explainError(cause, this.name);
    });
  }
}
