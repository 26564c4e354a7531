import type { Client, QueryOptions, types } from 'cassandra-driver';
import { setTimeout as sleep } from 'node:timers/promises';
import { StoreError } from '../../domain/errors.js';
import type { Telemetry } from '../../pipeline/ports/telemetry.js';
import type { CassandraSettings } from '../settings.js';
import type { CallLimits } from '../storage/caller.js';
import { createClient, type Consistency } from './client.js';
import { askedWaitMs, explain, isOutage, isTransient } from './faults.js';

/** After an outage is seen, calls fail at once for this long, rather than each waiting to find it out. */
const REST_MS = 500;

/** A connection that is made on first use, and made anew after an outage. It changes no schema. */
export class Session {
  private client: Promise<Client> | undefined;
  private outage: { error: unknown; untilMs: number } | undefined;
  private closed = false;

  constructor(
    readonly settings: CassandraSettings,
    private readonly telemetry: Telemetry,
    private readonly limits: CallLimits,
    private readonly consistency: Consistency = 'localQuorum',
  ) {}

  /** Runs a prepared statement, which must be safe to repeat, and gives one page. */
  execute(cql: string, values: unknown[], options: QueryOptions = {}): Promise<types.ResultSet> {
    return this.call((client) => client.execute(cql, values, { prepare: true, ...options }));
  }

  /**
   * Gives an attempt a connected client. An overloaded server is waited out until the deadline, and
   * a passing fault is tried again a few times. Every failure is a `StoreError`. The loop is our own, since
   * p-retry does not back off before a try that it does not count, as those of an overloaded server are.
   */
  async call<T>(attempt: (client: Client) => Promise<T>): Promise<T> {
    const { deadlineMs, tries, backOffMs } = this.limits;
    const endMs = performance.now() + deadlineMs;
    for (let failures = 0; ; failures++) {
      if (this.closed) throw this.failure(new Error('the connection was closed'));
      if (this.outage && performance.now() < this.outage.untilMs) throw this.failure(this.outage.error);
      const connecting = (this.client ??= this.connect());
      let client: Client | undefined;
      try {
        client = await connecting;
        return await attempt(client);
      } catch (error) {
        const askedMs = askedWaitMs(error);
        if (askedMs !== undefined) this.telemetry.record('throttled', 1, { store: 'cassandra' });
        if (!client || isOutage(error)) this.drop(connecting, askedMs === undefined ? error : undefined);
        const again = askedMs !== undefined || (client && isTransient(error) && failures + 1 < tries);
        // Calls that were refused together must not all come back together.
        const spreadMs = Math.random() * backOffMs * 2 ** Math.min(failures, 3);
        const waitMs = (askedMs ?? 0) + spreadMs;
        if (!again || performance.now() + waitMs > endMs) throw this.failure(error);
        await sleep(waitMs);
      }
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await shutDown(this.client);
  }

  private async connect(): Promise<Client> {
    const client = await createClient(this.settings, this.limits.deadlineMs / 3, this.consistency);
    try {
      await client.connect();
      return client;
    } catch (error) {
      await client.shutdown();
      throw error;
    }
  }

  /** A new client also looks the hosts' names up again, which the driver's own reconnection does not. */
  private drop(client: Promise<Client>, outage: unknown): void {
    if (this.client !== client) return;
    this.client = undefined;
    if (outage) this.outage = { error: outage, untilMs: performance.now() + REST_MS };
    void shutDown(client);
  }

  private failure(cause: unknown): StoreError {
    const where = this.settings.contactPoints.join(', ');
    return new StoreError(`Could not use Cassandra at ${where}: ${explain(cause)}`, { cause });
  }
}

const shutDown = async (client: Promise<Client> | undefined): Promise<void> =>
  client?.then((open) => open.shutdown()).catch(() => undefined);

/** The rows of a query, a page at a time. Cosmos DB ends a page where it likes, even before the first row. */
export async function* selectPages<Row>(
  session: Pick<Session, 'execute'>,
  cql: string,
  values: unknown[],
  fetchSize = 1000,
): AsyncGenerator<Row[]> {
  let pageState: string | undefined;
  do {
    const page = await session.execute(cql, values, { fetchSize, pageState });
    yield page.rows as Row[];
    pageState = page.pageState || undefined;
  } while (pageState);
}

export async function selectAll<Row>(...query: Parameters<typeof selectPages>): Promise<Row[]> {
  const pages: Row[][] = [];
  for await (const rows of selectPages<Row>(...query)) pages.push(rows);
  return pages.flat();
}

/**
 * The first `limit` rows of a query. Cosmos DB is not known to take a bind marker for LIMIT, so the number is
 * in the text, rounded up to a power of two so that few statements are prepared.
 */
export async function selectFirst<Row>(
  limit: number,
  ...[session, cql, values, fetchSize]: Parameters<typeof selectAll>
): Promise<Row[]> {
  const rounded = 2 ** Math.ceil(Math.log2(limit));
  const limited = rounded < 2 ** 31 ? `${cql} LIMIT ${rounded}` : cql;
  return (await selectAll<Row>(session, limited, values, fetchSize)).slice(0, limit);
}
