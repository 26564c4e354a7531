import { LRUCache } from 'lru-cache';
import pMap from 'p-map';
import type { Span } from '../../domain/time/time.js';
import { measuresOf } from '../../domain/totals/totals.js';
import type { ResultsStore, StatsCopy, StoredStatsRow } from '../../pipeline/ports/results-store.js';
import { ForeignRows } from './foreign-rows.js';
import type { Keyspace } from './keyspace.js';
import { selectAll } from './session.js';
import { AT_ONCE, toSecond, toTimestamp, type Long } from './values.js';
import { untilWon } from '../../pipeline/concurrency.js';
import { systemClock } from '../system-clock.js';

/** Another writer may have left any column empty, and an older table lacks some. */
export interface StoredStats {
  neighborhood: string;
  window_end: Date;
  number_of_rides: Long | null;
  total_fare_amount: number | null;
  total_tip_amount?: number | null;
  total_miles?: number | null;
  revision?: number | null;
}

function columnsOf(window: Span, { totals, revision }: StatsCopy): Record<string, unknown> {
  const measures = measuresOf(totals);
  return {
    number_of_rides: measures.rides,
    total_fare_amount: measures.totalFare,
    total_tip_amount: measures.totalTip,
    average_fare_amount: measures.averageFare,
    average_tip_amount: measures.averageTip,
    window_start: toTimestamp(window.start),
    total_miles: measures.totalMiles,
    tip_per_mile: measures.tipPerMile,
    card_tip_per_mile: measures.cardTipPerMile,
    revision,
  };
}

/** The reference's table. Every write is conditional, so a row without a revision is never touched. */
export function neighborhoodStats(
  keyspace: Keyspace,
): Pick<ResultsStore, 'putStats' | 'readStats' | 'holdsForeignRows'> {
  const table = keyspace.table('neighborhoodstats');
  const foreign = new ForeignRows(keyspace);
  /** The revisions that this process wrote last. Long trips revise a window's rows many times after it closes. */
  const written = new LRUCache<string, number>({ max: 10_000 });

  /** A plain read is far cheaper than a condition that fails, so it comes first unless the row can be guessed. */
  async function putRow(window: Span, row: StatsCopy, likelyNew: boolean): Promise<void> {
    const key = { neighborhood: row.neighborhood, window_end: toTimestamp(window.end) };
    const id = `${window.end}/${row.neighborhood}`;
    const guess = written.get(id);
    const canGuess = guess === undefined ? likelyNew : guess < row.revision;
    const select = `SELECT revision FROM ${table} WHERE neighborhood = ? AND window_end = ?`;
    await untilWon(systemClock, `a row of ${table}`, async (isRetry) => {
      const revision =
        canGuess && !isRetry
          ? guess
          : (await selectAll<StoredStats>(keyspace, select, Object.values(key))).at(0)?.revision;
      if (revision === null) await foreign.note(key.neighborhood, key.window_end);
      if (revision === null || (revision !== undefined && revision >= row.revision)) return true;
      const expected: [string, number] | undefined =
        revision === undefined ? undefined : ['revision', revision];
      return (await keyspace.writeIf(table, key, columnsOf(window, row), expected)) || undefined;
    });
    written.set(id, row.revision);
  }

  return {
    async putStats(window: Span, rows: readonly StatsCopy[]): Promise<void> {
      await foreign.lookBeforeWriting();
      const likelyNew = rows.every((row) => row.revision === 1);
      await pMap(rows, (row) => putRow(window, row, likelyNew), AT_ONCE);
    },

    async readStats(neighborhoods: readonly string[], span: Span): Promise<StoredStatsRow[]> {
      const cql =
        'SELECT neighborhood, window_end, number_of_rides, total_fare_amount, total_tip_amount, total_miles, ' +
        `revision FROM ${table} WHERE neighborhood = ? AND window_end > ? AND window_end <= ?`;
      const read = (name: string): Promise<StoredStats[]> =>
        selectAll(keyspace, cql, [name, toTimestamp(span.start), toTimestamp(span.end)]);
      return (await pMap(new Set(neighborhoods), read, AT_ONCE)).flat().map((row) => ({
        neighborhood: row.neighborhood,
        windowEnd: toSecond(row.window_end),
        rides: row.number_of_rides?.toNumber() ?? 0,
        totalFare: row.total_fare_amount ?? 0,
        totalTip: row.total_tip_amount ?? 0,
        totalMiles: row.total_miles ?? undefined,
        revision: row.revision ?? undefined,
      }));
    },

    holdsForeignRows: () => foreign.exist(),
  };
}
