import { tripsIn } from '../../src/domain/totals/counts.js';
import type { WindowRow } from '../data/replies.js';
import { DAY, HOUR, MINUTE, lengthOf, windowOf, type Calendar, type Range } from './calendar.js';

/** One or more windows with trips. */
export interface Bar extends Range {
  trips: number;
  open: boolean;
  revised: boolean;
}

/** The API lists no more windows than this in one reply, and reads the routes of no more. */
export const MAX_WINDOWS = 10_000;
/** It ranks by no more than this. */
export const MAX_SUMMED = 50_000;

/** Enough for a few dozen neighborhoods to earn a rank. */
export const TELLING_TRIPS = 5000;

/** A gap this long can lie within a thin sample of real days, and makes no strays of the trips beyond it. */
const QUIET_SPELL = 7 * DAY;

const SPANS = [15 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 7 * DAY, 30 * DAY, 365 * DAY];

export const barOf = (row: WindowRow): Bar => ({
  ...windowOf(row),
  trips: row.trips,
  open: row.state === 'open',
  revised: row.revised,
});

/** The lengths on offer for a range, from one window up. */
export function spansFor({ windowMs }: Calendar): number[] {
  const whole = SPANS.filter((span) => span % windowMs === 0 && span > windowMs);
  const spans = whole.length > 1 ? whole : [6 * windowMs, 24 * windowMs];
  return [windowMs, ...spans.filter((span) => span / windowMs <= MAX_WINDOWS)];
}

/** The shortest span that ends with the last bar, and holds enough trips for a telling map. */
export function tellingSpan(bars: readonly Bar[], calendar: Calendar): number {
  const to = bars[bars.length - 1].to;
  const spans = spansFor(calendar);
  const trips = spans.map((span) => tripsIn(bars.filter((bar) => bar.to > to - span)));
  const enough = Math.min(TELLING_TRIPS, 0.95 * trips[trips.length - 1]);
  return spans[trips.findIndex((count) => count >= enough)];
}

/** From the first bar to the last, less a few trips far off at either end, as a wrong meter clock leaves. */
export function mainStretch(bars: readonly Bar[]): Range {
  const few = tripsIn(bars) / 100;
  let first = 0;
  let last = bars.length - 1;
  for (let trips = bars[first].trips; trips <= few; trips += bars[first].trips) first++;
  for (let trips = bars[last].trips; trips <= few; trips += bars[last].trips) last--;
  const reach = Math.max((bars[last].to - bars[first].from) / 10, 12 * lengthOf(bars[first]), QUIET_SPELL);
  while (first > 0 && bars[first].from - bars[first - 1].to <= reach) first--;
  while (last < bars.length - 1 && bars[last + 1].from - bars[last].to <= reach) last++;
  return { from: bars[first].from, to: bars[last].to };
}

/** Sums bars into longer ones. */
export function rollUp(bars: readonly Bar[], step: number, calendar: Calendar): Bar[] {
  const sums: Bar[] = [];
  for (const bar of bars) {
    let last = sums.at(-1);
    if (!last || bar.from >= last.to) {
      sums.push((last = { ...calendar.barAt(bar.from, step), trips: 0, open: false, revised: false }));
    }
    last.trips += bar.trips;
    last.open ||= bar.open;
    last.revised ||= bar.revised;
  }
  return sums;
}
