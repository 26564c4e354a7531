// Sums of groups of closed windows, which spare a long question from reading every window. A sum carries a digest
// of the very versions of the windows that are in it, and is used only where the ledger lists those. So a sum that
// is stale, missing or damaged costs time and changes no answer, and it is written with no condition.
import { encodeJson, decodeJson } from '../../domain/binary/bytes.js';
import { FormatError, only } from '../../domain/errors.js';
import { dateOf, hourOfWeek, WEEK } from '../../domain/time/calendar.js';
import { chunksOf, joinSpans } from '../../domain/time/spans.js';
import type { TimeZone } from '../../domain/time/time-zone.js';
import type { EpochSecond } from '../../domain/time/time.js';
import type { LedgerEntry } from '../../domain/totals/ledger-codec.js';
import { digestOfWindows, isSumOf } from '../../domain/totals/packed-sums.js';
import { addTotals, totalsAt, type End, type TotalsByPlace } from '../../domain/totals/totals.js';
import { decodeDropoffs, decodePickups } from '../../domain/totals/window-codec.js';
import { CAPS } from '../caps.js';
import { mapFew } from '../concurrency.js';
import type { Uses } from '../ports/parts.js';
import type { WindowRow } from '../ports/results-store.js';
import { describeWindow, windowsAtOnce } from './windows.js';

/** Every group lies in one period of eight weeks. */
export const periodOf = (time: EpochSecond, zone: TimeZone): number => Math.floor(dateOf(time, zone) / 56);

/** A way to group windows. Its sums by pickup are stored in `series`, and those by drop-off in the next. */
export interface Level {
  series: number;
  indexOf(start: EpochSecond, zone: TimeZone): number;
}

export const DAYS: Level = { series: 2, indexOf: dateOf };
export const FOUR_WEEKS: Level = {
  series: 4,
  indexOf: (start, zone) => Math.floor(dateOf(start, zone) / 28),
};

/** One hour of the week, over a period. */
export const HOURS: Level = {
  series: 6,
  indexOf: (start, zone) => periodOf(start, zone) * 168 + hourOfWeek(start, zone),
};

export interface Group {
  series: number;
  index: number;
  /** Oldest first. */
  entries: LedgerEntry[];
  digest: string;
}

/** The groups of some windows, which come oldest first. Up to a week of them are left to their days. */
export function groupsOf(entries: readonly LedgerEntry[], level: Level, by: End, zone: TimeZone): Group[] {
  const series = level.series + (by === 'dropoff' ? 1 : 0);
  const members = new Map<number, LedgerEntry[]>();
  for (const entry of entries) {
    const index = level.indexOf(entry.start, zone);
    if (!members.get(index)?.push(entry)) members.set(index, [entry]);
  }
  return [...members]
    .filter(([, own]) => level !== FOUR_WEEKS || own[own.length - 1].start - own[0].start >= WEEK)
    .map(([index, own]) => ({ series, index, entries: own, digest: digestOfWindows(series, own) }));
}

/** Hands over the packed sums that are stored for some groups of one series, and gives the groups that have none. */
export async function readSums(
  { locator, results }: Uses<'locator' | 'results'>,
  groups: readonly Group[],
  found: (group: Group, packed: Uint8Array) => void,
): Promise<Group[]> {
  const missing = new Map(groups.map((group) => [group.index, group]));
  const runs = chunksOf(groups, windowsAtOnce(locator, CAPS.sumsRead)).flatMap((some) =>
    joinSpans(some.map(({ index }) => ({ start: index, end: index + 1 }))),
  );
  await mapFew(runs, async ({ start, end }) => {
    for (const { index, data } of await results.readSums(groups[0].series, start, end - 1)) {
      const group = missing.get(index);
      if (!group || !isSumOf(data, group.digest)) continue;
      missing.delete(index);
      found(group, data);
    }
  });
  return [...missing.values()];
}

/** Whether a row is the one that the ledger lists. An entry of version 1 has no time. */
export const isListed = (row: WindowRow, { version, updatedAtMs = row.updatedAtMs }: LedgerEntry): boolean =>
  row.version === version && row.updatedAtMs === updatedAtMs;

/** Adds up the rows of each group. A sum `isExact` if they are all as the ledger lists them, and no newer. */
export async function* sumRows(
  { locator, results }: Uses<'locator' | 'results'>,
  groups: readonly Group[],
  by: End,
): AsyncGenerator<{ group: Group; sum: TotalsByPlace; isExact: boolean }> {
  // In the order of time, so that neighbors are read together and only one period's sums are unfinished.
  const unread = groups
    .flatMap((group) => {
      const made = { group, sum: new Map() as TotalsByPlace, isExact: true };
      return group.entries.map((entry) => ({ entry, made }));
    })
    .sort((a, b) => a.entry.start - b.entry.start);
  for (const batch of chunksOf(unread, windowsAtOnce(locator, CAPS.windowsSummed))) {
    const starts = batch.map(({ entry }) => entry.start);
    const rows = new Map(
      (await results.readWindows(starts, by === 'dropoff')).map((row) => [row.start, row]),
    );
    for (const { entry, made } of batch) {
      const row = rows.get(entry.start);
      made.isExact &&= row !== undefined && isListed(row, entry);
      for (const [place, totals] of row ? totalsIn(row, by) : [])
        if (totals.trips > 0) addTotals(totalsAt(made.sum, place), totals);
      if (entry !== made.group.entries.at(-1)) continue;
      yield made;
      made.sum.clear();
    }
  }
}

const totalsIn = (row: WindowRow, by: End): TotalsByPlace =>
  by === 'pickup'
    ? decodePickups(row.totals, describeWindow(row)).pickups
    : decodeDropoffs(row.details, describeWindow(row));

const DUE = { partition: 'sums', row: 'due' };

interface Due {
  version: 1;
  atMs: number;
}

/** Has the timer bring the sums up to date after so long. */
export const sumAfter = ({ clock, state }: Uses<'clock' | 'state'>, waitMs: number): Promise<void> =>
  state.overwrite(DUE, encodeJson({ version: 1, atMs: clock.nowMs() + waitMs } as Due));

export const areSumsDue = ({ clock, state }: Uses<'clock' | 'state'>): Promise<boolean> =>
  state
    .get(DUE)
    .then(
      (due) => !due || decodeJson<Due>(due.data, 'the time of the next sums', ['atMs']).atMs <= clock.nowMs(),
    )
    .catch(only(FormatError, () => true));
