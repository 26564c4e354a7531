import { StoreError } from '../../domain/errors.js';
import type { LedgerRange, LedgerRow, ResultsStore } from '../../pipeline/ports/results-store.js';
import type { Telemetry } from '../../pipeline/ports/telemetry.js';
import type { CassandraSettings } from '../settings.js';
import type { CallLimits } from '../storage/caller.js';
import { closedWindows } from './closed-windows.js';
import { Keyspace } from './keyspace.js';
import { liveCounters } from './live-counters.js';
import { neighborhoodStats } from './neighborhood-stats.js';
import { selectAll, selectFirst, Session } from './session.js';
import { clampTime, toBlob, toBytes, type Long } from './values.js';

/** Results in Apache Cassandra or Cosmos DB for Apache Cassandra, in the tables of `schema.ts`. */
export function cassandraResults(
  settings: CassandraSettings,
  telemetry: Telemetry,
  limits: CallLimits,
): ResultsStore {
  const keyspace = new Keyspace(new Session(settings, telemetry, limits));
  const windows = closedWindows(keyspace);
  const ledger = keyspace.table('windowledger');
  return {
    ...windows,
    ...liveCounters(keyspace),
    ...neighborhoodStats(keyspace),
    readWindow: async (start) => (await windows.readWindows([start], true)).at(0),
    readPin: () => keyspace.fact('pin'),

    async pin(text: string): Promise<string> {
      const cql = `INSERT INTO ${keyspace.table('pipelinefacts')} (name, value) VALUES (?, ?) IF NOT EXISTS`;
      const pinned = (await keyspace.applied(cql, ['pin', text])) ? text : await keyspace.fact('pin');
      if (pinned === undefined) throw new StoreError('The results were deleted while they were being pinned');
      return pinned;
    },

    async readLedger({ first, last, limit = Infinity, newestFirst }: LedgerRange): Promise<LedgerRow[]> {
      if (limit < 1 || last < first) return [];
      const rows = await selectFirst<{ bucket: Long; version: number; data: Buffer | null }>(
        limit,
        keyspace,
        `SELECT bucket, version, data FROM ${ledger} WHERE part = ? AND bucket >= ? AND bucket <= ? ` +
          `ORDER BY bucket ${newestFirst ? 'DESC' : 'ASC'}`,
        [0, clampTime(first), clampTime(last)],
        200,
      );
      return rows.map((row) => ({
        bucket: row.bucket.toNumber(),
        version: row.version,
        data: toBytes(row.data),
      }));
    },

    replaceLedger: ({ bucket, version, data }) =>
      keyspace.replace(ledger, { part: 0, bucket }, { version, data: toBlob(data) }),

    // The ledger is part 0 of its table. The sums are the other parts, so a keyspace needs no new table for them.
    async readSums(series, first, last) {
      const cql = `SELECT bucket, data FROM ${ledger} WHERE part = ? AND bucket >= ? AND bucket <= ?`;
      const rows = await selectAll<{ bucket: Long; data: Buffer | null }>(keyspace, cql, [
        series,
        first,
        last,
      ]);
      return rows.map(({ bucket, data }) => ({ index: bucket.toNumber(), data: toBytes(data) }));
    },

    async putSum(series, { index, data }) {
      const cql = `INSERT INTO ${ledger} (part, bucket, data) VALUES (?, ?, ?)`;
      await keyspace.execute(cql, [series, index, toBlob(data)]);
    },

    close: () => keyspace.session.close(),
  };
}
