import pMap from 'p-map';
import { DAY, type EpochSecond, type Span } from '../../domain/time/time.js';
import type { ResultsStore, WindowRow } from '../../pipeline/ports/results-store.js';
import { readWindowsAt } from '../storage/read-windows.js';
import type { Keyspace } from './keyspace.js';
import { selectFirst } from './session.js';
import { AT_ONCE, fromTo, toBlob, toBytes, toSecond, toTimestamp, type Long } from './values.js';

interface Stored {
  window_start: Date;
  window_end: Date;
  version: number;
  stamp: Long;
  revision: number;
  is_final: boolean;
  updated_at: Date;
  totals: Buffer | null;
  details?: Buffer | null;
}

const VALUES = ['window_end', 'version', 'stamp', 'revision', 'is_final', 'updated_at', 'totals'];

/** A month is five or six partitions, and a week of one-minute windows is still a small one. */
const weekOf = (start: EpochSecond): number => Math.floor(start / (7 * DAY));

const rowOf = (stored: Stored): WindowRow => ({
  start: toSecond(stored.window_start),
  end: toSecond(stored.window_end),
  version: stored.version,
  stamp: stored.stamp.toNumber(),
  revision: stored.revision,
  final: stored.is_final,
  updatedAtMs: stored.updated_at.getTime(),
  totals: toBytes(stored.totals),
  details: toBytes(stored.details),
});

/** The table `closedwindows`: one row a window, with all of its neighborhoods. */
export function closedWindows(
  keyspace: Keyspace,
): Pick<ResultsStore, 'readWindows' | 'readWindowsIn' | 'replaceWindow'> {
  const table = keyspace.table('closedwindows');

  async function select(
    week: number,
    where: string,
    times: EpochSecond[],
    withDetails: boolean,
    limit = Infinity,
  ): Promise<WindowRow[]> {
    const columns = ['window_start', ...VALUES, ...(withDetails ? ['details'] : [])];
    const cql = `SELECT ${columns.join(', ')} FROM ${table} WHERE week = ? AND ${where}`;
    const values = [week, ...times.map(toTimestamp)];
    return (await selectFirst<Stored>(limit, keyspace, cql, values, withDetails ? 50 : 500)).map(rowOf);
  }

  const readWeek = (week: number, starts: EpochSecond[], withDetails: boolean): Promise<WindowRow[]> =>
    readWindowsAt(starts, {
      one: async (start) => (await select(week, 'window_start = ?', [start], withDetails)).at(0),
      range: (first, last, limit) =>
        select(week, 'window_start >= ? AND window_start <= ?', [first, last], withDetails, limit),
    });

  return {
    async readWindows(starts: readonly EpochSecond[], withDetails: boolean): Promise<WindowRow[]> {
      const weeks = new Map<number, EpochSecond[]>();
      for (const start of starts) {
        if (!weeks.get(weekOf(start))?.push(start)) weeks.set(weekOf(start), [start]);
      }
      const rows = await pMap(weeks, ([week, inWeek]) => readWeek(week, inWeek, withDetails), AT_ONCE);
      return rows.flat();
    },

    async readWindowsIn({ start, end }: Span, withDetails: boolean): Promise<WindowRow[]> {
      if (end <= start) return [];
      const inWeek = (week: number): Promise<WindowRow[]> =>
        select(week, 'window_start >= ? AND window_start < ?', [start, end], withDetails);
      return (await pMap(fromTo(weekOf(start), weekOf(end - 1)), inWeek, AT_ONCE)).flat();
    },

    replaceWindow(row: WindowRow): Promise<boolean> {
      const key = { week: weekOf(row.start), window_start: toTimestamp(row.start) };
      return keyspace.replace(table, key, {
        window_end: toTimestamp(row.end),
        version: row.version,
        stamp: row.stamp,
        revision: row.revision,
        is_final: row.final,
        updated_at: new Date(row.updatedAtMs),
        totals: toBlob(row.totals),
        details: toBlob(row.details),
      });
    },
  };
}
