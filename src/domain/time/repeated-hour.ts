import { HOUR } from './calendar.js';
import { overlap } from './spans.js';
import type { EpochSecond, Span } from './time.js';
import type { TimeZone } from './time-zone.js';

/** Both passes of the clock readings that repeat when the clocks go back. The second begins at `change`. */
export interface RepeatedHour extends Span {
  change: EpochSecond;
}

/** No zone of today puts its clocks back further. */
const LONGEST_REPEAT = 2 * HOUR;

/** The repeated hour that overlaps a span of up to some weeks, if there is one. */
export function repeatedHourIn(span: Span, zone: TimeZone): RepeatedHour | undefined {
  const from = span.start - LONGEST_REPEAT;
  const to = span.end + LONGEST_REPEAT;
  const length = zone.offsetAt(from) - zone.offsetAt(to);
  if (length <= 0 || length > LONGEST_REPEAT) return undefined;
  const change = zone.changeBetween(from, to);
  const hour = { start: change - length, change, end: change + length };
  return overlap(span, hour) ? hour : undefined;
}

/** The other instant at which the clock shows the same, if there is one. */
export function twinOf(time: EpochSecond, zone: TimeZone): EpochSecond | undefined {
  const hour = repeatedHourIn({ start: time, end: time + 1 }, zone);
  return hour && time + (time < hour.change ? 1 : -1) * (hour.end - hour.change);
}
