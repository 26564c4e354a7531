import pMap from 'p-map';
import type { Span } from '../../domain/time/time.js';
import { measuresOf } from '../../domain/totals/totals.js';
import type { StatsCopy, StoredStatsRow } from '../../pipeline/ports/results-store.js';
import type { ForeignRows } from './foreign-rows.js';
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

const AT_KEY = 'WHERE neighborhood = ? AND window_end = ?';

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
export class NeighborhoodStats {
  private readonly table: string;

  constructor(
    private readonly keyspace: Keyspace,
    private readonly foreign: ForeignRows,
  ) {
    this.table = keyspace.table('neighborhoodstats');
  }

  async put(window: Span, rows: readonly StatsCopy[]): Promise<void> {
    await this.foreign.lookBeforeWriting();
    const likelyNew = rows.every((row) => row.revision === 1);
    await pMap(rows, (row) => this.putRow(window, row, likelyNew), AT_ONCE);
  }

  async read(neighborhoods: readonly string[], span: Span): Promise<StoredStatsRow[]> {
    const cql =
      'SELECT neighborhood, window_end, number_of_rides, total_fare_amount, total_tip_amount, total_miles, ' +
      `revision FROM ${this.table} WHERE neighborhood = ? AND window_end > ? AND window_end <= ?`;
    const read = (name: string): Promise<StoredStats[]> =>
      selectAll(this.keyspace, cql, [name, toTimestamp(span.start), toTimestamp(span.end)]);
    return (await pMap(new Set(neighborhoods), read, AT_ONCE)).flat().map((row) => ({
      neighborhood: row.neighborhood,
      windowEnd: toSecond(row.window_end),
      rides: row.number_of_rides?.toNumber() ?? 0,
      totalFare: row.total_fare_amount ?? 0,
      totalTip: row.total_tip_amount ?? 0,
      totalMiles: row.total_miles ?? undefined,
      revision: row.revision ?? undefined,
    }));
  }

  /** A plain read is far cheaper than a condition that fails, so it comes first unless the window is new. */
  private async putRow(window: Span, row: StatsCopy, likelyNew: boolean): Promise<void> {
    const { keyspace, table } = this;
    const key = [row.neighborhood, toTimestamp(window.end)] as const;
    const columns = columnsOf(window, row);
    const names = Object.keys(columns);
    const values = [...Object.values(columns), ...key];
    const select = `SELECT revision FROM ${table} ${AT_KEY}`;
    const insert =
      `INSERT INTO ${table} (${names.join(', ')}, neighborhood, window_end) ` +
      `VALUES (${values.map(() => '?').join(', ')}) IF NOT EXISTS`;
    const update = `UPDATE ${table} SET ${names.join(' = ?, ')} = ? ${AT_KEY} IF revision = ?`;
    await untilWon(systemClock, `a row of ${table}`, async (isRetry) => {
      const found =
        !isRetry && likelyNew ? [] : await selectAll<{ revision: number | null }>(keyspace, select, [...key]);
      const revision = found.at(0)?.revision;
      if (revision === undefined) return (await keyspace.applied(insert, values)) || undefined;
      if (revision !== null) {
        return (
          revision >= row.revision || (await keyspace.applied(update, [...values, revision])) || undefined
        );
      }
      await this.foreign.note(...key);
      return true;
    });
  }
}
