// Which time the data covers. In that time an hour with no trip was quiet, and outside it nothing is known.
import { joinSpans } from '../time/spans.js';
import { DAY, type Span } from '../time/time.js';

/** One date that has trips. */
export interface DateTally extends Span {
  trips: number;
  /** From the start of its first window with trips to the end of its last. */
  active: Span;
}

/** A date with less than this share of a typical date's trips has only strays, such as those of a wrong clock. */
const STRAY_SHARE = 0.05;

/** A fleet that would have made fewer trips than this in some empty dates may just have made none. */
const FEW_TRIPS = 10;

/** The trips of the date on which the middle trip fell, which no number of thin dates can lower. */
function typicalTrips(dates: readonly DateTally[]): number {
  const counts = dates.map(({ trips }) => trips).sort((a, b) => a - b);
  let left = counts.reduce((sum, trips) => sum + trips, 0) / 2;
  return counts.find((trips) => (left -= trips) <= 0) ?? 0;
}

/**
 * The covered stretches of some runs of dates, all oldest first. A run is covered from its first trip to its last,
 * strays aside, except for empty dates that chance does not explain and that last longer than `bridged` seconds.
 */
export function coveredStretches(runs: readonly (readonly DateTally[])[], bridged: number): Span[] {
  const typical = typicalTrips(runs.flat());
  const longestGap = Math.max(bridged, (FEW_TRIPS / typical) * DAY);
  return runs.flatMap((run) => {
    const dates = run.filter(({ trips }) => trips >= typical * STRAY_SHARE);
    const spans = dates.map(({ start, end, active }, at) => ({
      start: at === 0 ? active.start : start,
      end: at === dates.length - 1 ? active.end : end,
    }));
    return joinSpans(spans, longestGap);
  });
}
