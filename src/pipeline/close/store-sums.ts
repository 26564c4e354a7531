// The timer's fold of closed windows into the sums of `stored/sums.ts`. No answer depends on how far it has come.
import { FormatError } from '../../domain/errors.js';
import { highestClock } from '../../domain/progress/position.js';
import { chunksOf } from '../../domain/time/spans.js';
import { ALL_TIME, type EpochSecond } from '../../domain/time/time.js';
import type { LedgerEntry } from '../../domain/totals/ledger-codec.js';
import { packSums, sumsUnpacker } from '../../domain/totals/packed-sums.js';
import { addByPlace, type End, type TotalsByPlace } from '../../domain/totals/totals.js';
import { CAPS } from '../caps.js';
import type { Uses } from '../ports/parts.js';
import { MAX_SUM_BYTES } from '../ports/results-store.js';
import { scanLedger } from '../stored/ledger.js';
import { readPositions } from '../stored/positions.js';
import {
  areSumsDue,
  DAYS,
  FOUR_WEEKS,
  groupsOf,
  HOURS,
  periodOf,
  readSums,
  sumAfter,
  sumRows,
  type Group,
} from '../stored/sums.js';

type StoreSumsParts = Uses<'clock' | 'locator' | 'results' | 'settings' | 'state' | 'windowing'>;

/** The series that notes which sums of each period have been stored, so that the timer need not read them. */
const NOTES = 1;

/** It has the index too: under another calendar the same windows form a group whose sum is stored elsewhere. */
const markOf = ({ index, digest }: Group): string => `${index}:${digest.slice(0, 7)}`;

/** The windows that have trips, a period at a time. */
async function* periods(parts: StoreSumsParts): AsyncGenerator<LedgerEntry[]> {
  const { zone } = parts.windowing;
  let own: LedgerEntry[] = [];
  for await (const entries of scanLedger(parts, ALL_TIME)) {
    for (const entry of entries.filter(({ trips }) => trips > 0)) {
      if (own.length > 0 && periodOf(entry.start, zone) !== periodOf(own[0].start, zone)) {
        yield own;
        own = [];
      }
      own.push(entry);
    }
  }
  if (own.length > 0) yield own;
}

/** As `sumRows`, but from the sums of the groups' days. */
async function* sumDays(
  parts: StoreSumsParts,
  groups: readonly Group[],
  by: End,
): ReturnType<typeof sumRows> {
  const unpack = sumsUnpacker();
  for (const group of groups) {
    const made = { group, sum: new Map() as TotalsByPlace, isExact: true };
    const days = groupsOf(group.entries, DAYS, by, parts.windowing.zone);
    const missing = await readSums(parts, days, (_, packed) => addByPlace(made.sum, unpack(packed)));
    for await (const { sum, isExact } of sumRows(parts, missing, by)) {
      addByPlace(made.sum, sum);
      made.isExact &&= isExact;
    }
    yield made;
  }
}

/** Stores the sums that a period lacks. False means that time ran out, after some were stored. */
async function sumPeriod(
  parts: StoreSumsParts,
  entries: readonly LedgerEntry[],
  filling: EpochSecond | undefined,
  untilMs: number,
): Promise<boolean> {
  const { clock, results } = parts;
  const { zone } = parts.windowing;
  const period = periodOf(entries[0].start, zone);
  const note = new TextDecoder().decode((await results.readSums(NOTES, period, period)).at(0)?.data);
  const noted = new Set(note.split(' '));
  const kept: Group[] = [];
  const steps = (['pickup', 'dropoff'] as const).flatMap((by) =>
    [DAYS, FOUR_WEEKS, HOURS].flatMap((level) => {
      const groups = groupsOf(entries, level, by, zone);
      kept.push(...groups.filter((group) => noted.has(markOf(group))));
      // The next window to close would make this one's sum stale.
      const unfinished = filling === undefined ? undefined : level.indexOf(filling, zone);
      const due = groups.filter((group) => !noted.has(markOf(group)) && group.index !== unfinished);
      return chunksOf(due, CAPS.sumsStored).map((some) => ({
        some,
        by,
        sumUp: level === FOUR_WEEKS ? sumDays : sumRows,
      }));
    }),
  );
  const before = kept.length;
  const isLate = (): boolean => kept.length > before && clock.nowMs() > untilMs;
  for (const { some, by, sumUp } of steps) {
    if (isLate()) break;
    try {
      for await (const { group, sum, isExact } of sumUp(parts, some, by)) {
        if (!isExact) continue;
        const data = packSums(group.digest, sum);
        if (data.length <= MAX_SUM_BYTES) await results.putSum(group.series, { index: group.index, data });
        kept.push(group);
      }
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      // A damaged window must not keep other groups from their sums. Questions and `verify` report it.
      if (some.length > 1) steps.push(...some.map((group) => ({ some: [group], by, sumUp })));
    }
  }
  if (kept.length > before)
    await results.putSum(NOTES, {
      index: period,
      data: new TextEncoder().encode(kept.map(markOf).join(' ')),
    });
  return !isLate();
}

/** Brings the sums up to the ledger, but for those of the time that is `filling`. False means that time ran out. */
export async function sumWindows(
  parts: StoreSumsParts,
  filling?: EpochSecond,
  untilMs = Infinity,
): Promise<boolean> {
  for await (const entries of periods(parts))
    if (!(await sumPeriod(parts, entries, filling, untilMs))) return false;
  return true;
}

/** Does so once an hour, and goes on in the next tick if one was not enough. */
export async function storeSums(parts: StoreSumsParts): Promise<void> {
  if (!(await areSumsDue(parts))) return;
  // This comes first, so that a fault which lasts is not met, and paid for, in every tick.
  await sumAfter(parts, CAPS.sumsEveryMs);
  const filling = highestClock(await readPositions(parts));
  if (!(await sumWindows(parts, filling, parts.clock.nowMs() + CAPS.sumsMs))) await sumAfter(parts, 0);
}
