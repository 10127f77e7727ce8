// Spreads reads over the primary and its replicas.
import { ForeignReplicaError, StaleCatalogError, StoreUnavailableError } from '../errors.js';
import type { Database, Sql, SqlValue } from './database.js';
import { schemaState } from './migrations.js';

const PROBE_INTERVAL_MS = 1000;

/** A database to read from. It gives no rows until a first import, perhaps elsewhere, has created the tables. */
export class ReadHost implements Sql {
  /** Unset while the host answers. */
  probedAt: number | undefined;
  /** Unset until the store is seen to exist. */
  private storeId: string | undefined;

  /** A replica is given its primary. */
  constructor(
    private readonly database: Database,
    private readonly primary?: ReadHost,
  ) {}

  async query<Row>(text: string, values?: readonly SqlValue[]): Promise<Row[]> {
    if (this.storeId === undefined) await this.readRevision();
    this.checkIdentity();
    return this.storeId === undefined ? [] : this.database.query<Row>(text, values);
  }

  /** Servers poll this, which is also how they notice a store that was deleted, or upgraded by a newer release. */
  async readRevision(): Promise<number> {
    const isCreated = (await schemaState(this.database)) !== 'missing';
    const rows = isCreated
      ? await this.database.query<{ id: string; revision: number }>('SELECT id, revision FROM store')
      : [];
    this.storeId = rows.at(0)?.id;
    this.checkIdentity();
    return rows.at(0)?.revision ?? 0;
  }

  snapshot<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.storeId === undefined ? work(this) : this.database.snapshot(work);
  }

  private checkIdentity(): void {
    const expected = this.primary?.storeId;
    if (expected === undefined || expected === this.storeId) return;
    throw new ForeignReplicaError(
      `The replica ${this.database.name} does not hold the store that the primary does. Check its database and any ?schema=.`,
    );
  }
}

/** The primary and its replicas. A read that one of them cannot answer goes to the next. */
export class ReadHosts {
  readonly primary: ReadHost;
  private readonly replicas: readonly ReadHost[];
  private turn = 0;

  constructor(primary: Database, replicas: readonly Database[]) {
    this.primary = new ReadHost(primary);
    this.replicas = replicas.map((replica) => new ReadHost(replica, this.primary));
  }

  /** For what must be up to date. */
  preferPrimary<Result>(read: (host: ReadHost) => Promise<Result>): Promise<Result> {
    return this.firstAnswer([this.primary, ...this.replicas], read);
  }

  /** The replicas take turns, and the primary is the last resort. */
  spread<Result>(read: (host: ReadHost) => Promise<Result>): Promise<Result> {
    if (this.replicas.length === 0) return read(this.primary);
    this.turn = (this.turn + 1) % this.replicas.length;
    return this.firstAnswer(
      [...this.replicas.slice(this.turn), ...this.replicas.slice(0, this.turn), this.primary],
      read,
    );
  }

  private async firstAnswer<Result>(
    hosts: readonly ReadHost[],
    read: (host: ReadHost) => Promise<Result>,
  ): Promise<Result> {
    const answering = hosts.filter((host) => host.probedAt === undefined);
    const silent = hosts.filter((host) => host.probedAt !== undefined);
    if (answering.length > 0) for (const host of silent) this.probe(host);
    let failure: unknown;
    for (const host of [...answering, ...silent]) {
      try {
        const result = await read(host);
        host.probedAt = undefined;
        return result;
      } catch (error) {
        if (error instanceof StoreUnavailableError) host.probedAt = performance.now();
        else if (!(error instanceof StaleCatalogError)) throw error;
        // A stale catalog is worth a retry, so that is the failure to report.
        if (!(failure instanceof StaleCatalogError)) failure = error;
      }
    }
    throw failure;
  }

  /** In the background, so that no request waits for a dead host to time out. */
  private probe(host: ReadHost): void {
    if (performance.now() - (host.probedAt ?? Infinity) < PROBE_INTERVAL_MS) return;
    host.probedAt = Infinity;
    host.readRevision().then(
      () => (host.probedAt = undefined),
      () => (host.probedAt = performance.now()),
    );
  }
}
