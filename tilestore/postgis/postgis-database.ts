import pg from 'pg';
import format from 'pg-format';
import { StoreUnavailableError } from '../errors.js';
import type { Access, Database, Dialect, Sql, SqlValue, Transaction } from '../sql/database.js';

const DEFAULT_SCHEMA = 'terrawms';
const CONNECTIONS = 4;
const CONNECT_TIMEOUT_MS = 5000;

const POSTGIS: Dialect = {
  name: 'postgis',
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
    format('SELECT setval(pg_get_serial_sequence(%L, %L), max(id)) FROM %I', table, 'id', table),
};

/** By SQLSTATE or its class. These pass with time or with an operator's help, so a server keeps trying. */
const ADVICE: readonly (readonly [prefix: string, advice: string])[] = [
  ['28', 'Check the user and the password: postgres://user@host/database, and PGPASSWORD.'],
  ['3D000', 'Create the database first, with createdb.'],
  ['42501', 'Grant the role what it lacks: docs/deployment.md lists the rights to read and to write.'],
  ['25006', 'Write to the primary, not to a replica.'],
  ['53', 'The database server is short of disk, memory or connections.'],
  ...['08', '40', '57', '58'].map((prefix) => [prefix, 'Try again.'] as const),
];

const types = new pg.TypeOverrides();
// Revisions, counts and sizes all stay below 2^53.
types.setTypeParser(pg.types.builtins.INT8, Number);

function parseUrl(text: string): URL {
  // "user@/database?host=/run/postgresql" is fine by libpq, but not by the URL standard.
  const withHost = text.replace(/^([^/]*\/\/[^/]*@)\//, '$1localhost/');
  // A raw "#", "?" or "/" ends a password early, and the rest of it would be shown as a path.
  const url = URL.canParse(withHost) ? new URL(withHost) : undefined;
  if (url && !url.hash && !(url.pathname + url.search.split('=')[0]).includes('@')) return url;
  throw new Error(
    "The store's URL is not valid. Write postgres://user:password@host:5432/database, with any of " +
      '/ ? # @ % in the password percent-encoded.',
  );
}

export class PostgisDatabase implements Database {
  readonly dialect: Dialect = POSTGIS;
  readonly name: string;
  private readonly schema: string;
  private readonly pool: pg.Pool;
  private readonly statementNames = new Map<string, string>();

  /** A query that takes longer than `queryTimeoutMs` counts as no answer. */
  constructor(location: string, access: Access, queryTimeoutMs?: number) {
    const url = parseUrl(location);
    this.schema = url.searchParams.get('schema') || DEFAULT_SCHEMA;
    const schemaQuery = this.schema === DEFAULT_SCHEMA ? '' : `?schema=${encodeURIComponent(this.schema)}`;
    this.name = `${url.protocol}//${url.username && `${url.username}@`}${url.host}${url.pathname}${schemaQuery}`;
    this.pool = new pg.Pool({
      // Without this, pg gives sslmode other meanings than psql does.
      connectionString: `${location}${url.search ? '&' : '?'}uselibpqcompat=true`,
      fallback_application_name: 'terrawms',
      max: CONNECTIONS,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: queryTimeoutMs,
      keepAlive: true,
      types,
      onConnect: (client) => {
        // A broken connection also fails the query that uses it, which is where it is reported.
        client.on('error', () => undefined);
        // The role's own path stays behind ours, since that is where PostGIS is.
        return client.query(
          `SELECT set_config('search_path', concat_ws(', ', $1::text, nullif(current_setting('search_path'), '')), false),
             set_config('default_transaction_read_only', $2, false), set_config('jit', 'off', false)`,
          [format.ident(this.schema), String(access === 'read')],
        );
      },
    });
    this.pool.on('error', () => undefined);
  }

  query<Row>(text: string, values?: readonly SqlValue[]): Promise<Row[]> {
    return this.sqlOn(this.pool).query(text, values);
  }

  async hasTables(): Promise<boolean> {
    // Unlike information_schema, this shows a table that the role may not read, which must not pass for empty.
    const rows = await this.query("SELECT 1 FROM pg_tables WHERE schemaname = $1 AND tablename = 'store'", [
      this.schema,
    ]);
    if (rows.length === 0) return false;
    await this.query(format('SELECT 1 FROM %I.store', this.schema));
    return true;
  }

  changeSchema(work: (transaction: Transaction) => Promise<void>): Promise<void> {
    return this.transaction('migrations', async (transaction) => {
      if (!(await this.hasTables())) await this.createSchema(transaction);
      await work(transaction);
    });
  }

  private async createSchema(transaction: Transaction): Promise<void> {
    // Another store in the same database may be creating the extension too.
    await transaction.query("SELECT pg_advisory_xact_lock(hashtext('terrawms'))");
    try {
      await transaction.runScript('CREATE EXTENSION IF NOT EXISTS postgis SCHEMA public');
    } catch (error) {
      const { message } = ((error as Error).cause ?? error) as Error;
      throw new Error(
        `The database ${this.name} lacks the PostGIS extension, and it could not be added: ${message}. ` +
          'Install PostGIS on the database server, then have a superuser run "CREATE EXTENSION postgis" in this database.',
      );
    }
    // Even with IF NOT EXISTS, creating a schema takes a right that the schema's owner may lack.
    const schemas = await transaction.query('SELECT 1 FROM pg_namespace WHERE nspname = $1', [this.schema]);
    if (schemas.length === 0) await transaction.runScript(format('CREATE SCHEMA %I', this.schema));
  }

  transaction<Result>(
    lockName: string,
    work: (transaction: Transaction) => Promise<Result>,
  ): Promise<Result> {
    // Each statement must see what was committed before the lock was granted.
    return this.inTransaction('READ COMMITTED', async (transaction) => {
      await transaction.query('SELECT pg_advisory_xact_lock(hashtext($1), hashtext($2))', [
        this.schema,
        lockName,
      ]);
      return work(transaction);
    });
  }

  snapshot<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.inTransaction('REPEATABLE READ', work);
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  private async inTransaction<Result>(
    isolation: string,
    work: (transaction: Transaction) => Promise<Result>,
  ): Promise<Result> {
    const client = await this.explaining(this.pool.connect());
    const transaction = this.sqlOn(client);
    try {
      await transaction.runScript(`BEGIN ISOLATION LEVEL ${isolation}`);
      const result = await work(transaction);
      await transaction.runScript('COMMIT');
      client.release();
      return result;
    } catch (error) {
      // Dropping the connection rolls back, whatever state it is in.
      client.release(true);
      throw error;
    }
  }

  private sqlOn(connection: pg.Pool | pg.PoolClient): Transaction {
    return {
      query: async <Row>(text: string, values: readonly SqlValue[] = []): Promise<Row[]> => {
        const name = this.statementNames.get(text) ?? `terrawms_${this.statementNames.size}`;
        this.statementNames.set(text, name);
        return (await this.explaining(connection.query({ name, text, values: [...values] }))).rows;
      },
      runScript: async (script) => void (await this.explaining(connection.query(script))),
    };
  }

  private async explaining<Result>(operation: Promise<Result>): Promise<Result> {
    try {
      return await operation;
    } catch (cause) {
      const { code = '', message } = cause as NodeJS.ErrnoException;
      const advice =
        cause instanceof pg.DatabaseError
          ? ADVICE.find(([prefix]) => code.startsWith(prefix))?.[1]
          : 'Check that PostgreSQL is running, and the host, port and sslmode in the URL.';
      if (!advice) throw cause;
      if (message.includes('client password must be')) {
        throw new StoreUnavailableError(`The database ${this.name} wants a password. Set PGPASSWORD.`, {
          cause,
        });
      }
      throw new StoreUnavailableError(`Cannot use the database ${this.name}: ${message || code}. ${advice}`, {
        cause,
      });
    }
  }
}
