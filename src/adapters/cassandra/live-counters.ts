import pMap from 'p-map';
import type { Side } from '../../domain/trip/records.js';
import type { EpochSecond, Span } from '../../domain/time/time.js';
import type { LiveRow, ResultsStore } from '../../pipeline/ports/results-store.js';
import type { Keyspace } from './keyspace.js';
import { LIVE_TTL_SECONDS } from './schema.js';
import { selectAll } from './session.js';
import { AT_ONCE, clampTime, fromTo, toBlob, toBytes, toSecond, toTimestamp } from './values.js';

interface StoredKey {
  period: number;
  slice_start: Date;
  shard: number;
  page: number;
  side: Side;
}

interface Stored extends StoredKey {
  /** Null in a row that `removeLiveRows` has emptied. */
  version: number | null;
  updated_at: Date;
  data: Buffer | null;
}

const KEY = 'period, slice_start, shard, page, side';
const AT_KEY = `WHERE ${KEY.replaceAll(',', ' = ? AND')} = ?`;

/** Short, because every row is deleted in the end, and a read steps over the tombstones in its partition. */
const PERIOD_SECONDS = 4 * 3600;

/** A span of more periods than this is served by one scan of the table, and not by a query for each. */
const MOST_PERIODS = 10_000;

const periodOf = (slice: EpochSecond): number => Math.floor(clampTime(slice) / PERIOD_SECONDS);

const keyOf = (row: LiveRow): unknown[] => [
  periodOf(row.slice),
  toTimestamp(row.slice),
  row.shard,
  row.page,
  row.side,
];

/** The table `livecounters`. */
export function liveCounters(
  keyspace: Keyspace,
): Pick<ResultsStore, 'putLive' | 'readLive' | 'removeLive' | 'removeLiveRows'> {
  const table = keyspace.table('livecounters');

  async function select<Row extends StoredKey>(columns: string, { start, end }: Span): Promise<Row[]> {
    if (end <= start) return [];
    const cql = `SELECT ${columns} FROM ${table}`;
    const first = periodOf(start);
    const last = periodOf(end - 1);
    if (last - first >= MOST_PERIODS) {
      const rows = await selectAll<Row>(keyspace, cql, []);
      return rows.filter((row) => toSecond(row.slice_start) >= start && toSecond(row.slice_start) < end);
    }
    const where = 'WHERE period = ? AND slice_start >= ? AND slice_start < ?';
    const inPeriod = (period: number): Promise<Row[]> =>
      selectAll(keyspace, `${cql} ${where}`, [period, toTimestamp(start), toTimestamp(end)]);
    return (await pMap(fromTo(first, last), inPeriod, AT_ONCE)).flat();
  }

  return {
    async putLive(rows: readonly LiveRow[]): Promise<void> {
      // Cosmos DB may ignore the default that `CREATE TABLE` gives.
      const cql = `INSERT INTO ${table} (${KEY}, version, updated_at, data) VALUES (?, ?, ?, ?, ?, ?, ?, ?) USING TTL ${LIVE_TTL_SECONDS}`;
      const put = (row: LiveRow): Promise<unknown> =>
        keyspace.execute(cql, [...keyOf(row), row.version, new Date(row.updatedAtMs), toBlob(row.data)]);
      await pMap(rows, put, AT_ONCE);
    },

    async readLive(slices: Span): Promise<LiveRow[]> {
      const rows = await select<Stored>(`${KEY}, version, updated_at, data`, slices);
      return rows.flatMap(({ slice_start, shard, page, side, version, updated_at, data }) => {
        if (version === null) return [];
        const key = { slice: toSecond(slice_start), shard, page, side };
        return { ...key, version, updatedAtMs: updated_at.getTime(), data: toBytes(data) };
      });
    },

    /** By whole keys, so as not to depend on how Cosmos DB treats a range in `DELETE`. */
    async removeLive(slices: Span): Promise<void> {
      const cql = `DELETE FROM ${table} ${AT_KEY}`;
      const remove = (key: StoredKey): Promise<unknown> =>
        keyspace.execute(cql, [key.period, key.slice_start, key.shard, key.page, key.side]);
      await pMap(await select<StoredKey>(KEY, slices), remove, AT_ONCE);
    },

    /**
     * Deletes the rows' values, and leaves their keys to expire. Cosmos DB deletes a whole row under a
     * condition only from a table that was made with options which a template cannot give.
     */
    async removeLiveRows(rows: readonly LiveRow[]): Promise<void> {
      const cql = `DELETE version, updated_at, data FROM ${table} ${AT_KEY} IF version = ?`;
      // Conditional writes to one partition would only fight each other.
      async function removeIn(period: number): Promise<void> {
        for (const row of rows)
          if (periodOf(row.slice) === period) await keyspace.applied(cql, [...keyOf(row), row.version]);
      }
      await pMap(new Set(rows.map(({ slice }) => periodOf(slice))), removeIn, AT_ONCE);
    },
  };
}
