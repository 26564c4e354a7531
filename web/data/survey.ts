import { tripsIn } from '../../src/domain/totals/counts.js';
import { isoOf, lengthOf, type Calendar, type Range } from '../time/calendar.js';
import { MAX_SUMMED, MAX_WINDOWS, TELLING_TRIPS, barOf, mainStretch, type Bar } from '../time/ranges.js';
import type { Answers } from './answers.js';
import type { Status, WindowsReply } from './replies.js';

/** Where in time the trips lie. */
export interface Survey {
  /** Without the few that are dated far from the rest. A view that follows the data ends where this does. */
  main: Range;
  /** From the first stored window to the last. */
  all: Range;
  trips: number;
  /** No more trips will come, as in a report, or once `dev` has read its files. */
  ended: boolean;
  /** The trips come from files, in which no record is late, whatever order they were read in. */
  fromFiles: boolean;
  /** From here on every window of `main` is still open. It is `Infinity` when the newest is closed. */
  openFrom: number;
  /** Whether the API can sum `all` for one request. */
  fits: boolean;
  /** The newest windows of `main`. */
  newest: Bar[];
  /** The windows after `main`. */
  later: Bar[];
}

/** Enough windows to tell strays from the rest, at either end of the data. */
const FEW_WINDOWS = 180;

async function newestWindows(answers: Answers, ended: boolean): Promise<WindowsReply> {
  if (ended) return answers.pages('windows', { last: MAX_WINDOWS });
  const few = await answers.pages<WindowsReply>('windows', { last: FEW_WINDOWS });
  const enough =
    few.rows.length < FEW_WINDOWS ||
    tripsIn(few.rows.filter(({ state }) => state === 'closed')) >= TELLING_TRIPS;
  return enough ? few : answers.pages('windows', { last: TELLING_TRIPS });
}

/**
 * Undefined while there is no window. While events still come, the data ends where the API says that the
 * stream stands. Once the input has ended, the windows alone decide, so an app and a report agree.
 */
export async function survey(
  answers: Answers,
  { input, summary }: Status,
  calendar: Calendar,
): Promise<Survey | undefined> {
  const { rows, stored } = await newestWindows(answers, input.ended);
  if (rows.length === 0 || !stored) return undefined;
  const recent = rows.map(barOf);
  const all = { from: Date.parse(stored.from), to: Date.parse(stored.to) };
  const first = recent[0];
  const last = recent[recent.length - 1];
  const [before, after] = await Promise.all([
    all.from < first.from
      ? answers.json<WindowsReply>('windows', { to: isoOf(first.from), limit: FEW_WINDOWS })
      : { rows: [], next: null },
    last.to < all.to ? answers.bars({ from: isoOf(last.to) }) : [],
  ]);
  const oldest = before.rows.map(barOf);
  const seen = [...oldest, ...recent, ...after];
  const complete = before.next === null;
  const main = {
    from: mainStretch(complete ? seen : oldest).from,
    to: input.ended ? mainStretch(seen).to : last.to,
  };
  const trips = complete ? tripsIn(seen) : summary.trips;
  const newest = seen.filter((bar) => bar.to <= main.to);
  const firstOpen = newest.at(newest.findLastIndex((bar) => !bar.open) + 1);
  return {
    ended: input.ended,
    fromFiles: input.local?.files ?? false,
    openFrom: firstOpen?.from ?? Infinity,
    main: { from: Math.min(main.from, main.to - calendar.windowMs), to: main.to },
    all,
    trips,
    fits: Math.min(complete ? seen.length : trips, lengthOf(all) / calendar.windowMs) <= MAX_SUMMED,
    newest,
    later: seen.filter((bar) => bar.to > main.to),
  };
}
