import { HOUR } from './calendar.js';
import { DAY, daysOf, type EpochSecond, type Span } from './time.js';
import { TimeZone } from './time-zone.js';

/** Midwinter and midsummer of the years that have taxi meters' records. */
const SEASONS = Array.from(
  { length: 62 },
  (_, half) => daysOf(2005 + (half >> 1), half % 2 ? 7 : 1, 1) * DAY,
);

/** Whether a length is whole days, or divides one. */
export const fitsDays = (seconds: number): boolean => DAY % seconds === 0 || seconds % DAY === 0;

/** Whether two zones' clocks give windows of this length the same edges. */
export function cutAlike(seconds: number, one: TimeZone, other: TimeZone): boolean {
  if (one.name === other.name || !fitsDays(seconds)) return true;
  return SEASONS.every((time) => (one.offsetAt(time) - other.offsetAt(time)) % seconds === 0);
}

/**
 * The window that holds a time, among those that begin whenever the clock shows a multiple of their length.
 * When the clocks go back, windows of up to an hour repeat with them, and a longer one grows.
 */
export function clockWindowAt(time: EpochSecond, seconds: number, clock: TimeZone): Span {
  const indexAt = (instant: EpochSecond): number => Math.floor(clock.clockAt(instant) / seconds);
  const steady = (instant: EpochSecond): Span => {
    const start = indexAt(instant) * seconds - clock.offsetAt(instant);
    return { start, end: start + seconds };
  };
  if (seconds % DAY === 0) {
    const midnight = indexAt(time) * seconds;
    const start = clock.instantOf(midnight);
    const end = clock.instantOf(midnight + seconds);
    // Clocks that go back across midnight show the old day again after the new one has begun.
    return time < end ? { start, end } : { start: end, end: clock.instantOf(midnight + 2 * seconds) };
  }
  const { start, end } = steady(time);
  if (clock.offsetAt(start - 1) === clock.offsetAt(end)) return { start, end };
  const change = clock.changeBetween(start - 1, end);
  const isEdge =
    indexAt(change) !== indexAt(change - 1) || (seconds <= HOUR && clock.clockAt(change) % seconds === 0);
  return change <= time
    ? { start: isEdge ? change : steady(change - 1).start, end }
    : { start, end: isEdge ? change : steady(change).end };
}

/** Cuts time into windows. Whole days, and windows that divide a day, follow a clock. Others align to the epoch. */
export class Windowing {
  constructor(
    readonly seconds: number,
    /** The calendar: the zone of days, hours and dates in a question. */
    readonly zone: TimeZone,
    /** The zone that the windows are cut in, which stored windows keep under any calendar. */
    readonly clock = zone,
  ) {}

  /** The window that holds a time. */
  at(time: EpochSecond): Span {
    const { seconds } = this;
    if (fitsDays(seconds)) return clockWindowAt(time, seconds, this.clock);
    const start = Math.floor(time / seconds) * seconds;
    return { start, end: start + seconds };
  }

  /** Whether the windows are those that the calendar's own clock would cut. */
  get followsCalendar(): boolean {
    return cutAlike(this.seconds, this.zone, this.clock);
  }

  /** The clock of longer windows that are summed from these. One that fits no day stays with the epoch if these do. */
  clockOf(length: number): TimeZone {
    if (fitsDays(length)) return this.zone;
    return cutAlike(this.seconds, this.clock, TimeZone.UTC) ? TimeZone.UTC : this.clock;
  }

  isWindow({ start, end }: Span): boolean {
    return this.at(start).end === end;
  }

  /**
   * For each span, the stretch of whole windows that overlap it, less those that an earlier span took
   * and those not wholly `within`. Oldest first. The work does not grow with the number of windows.
   */
  cover(spans: readonly Span[], within: Span = { start: -Infinity, end: Infinity }): Span[] {
    const stretches: Span[] = [];
    for (const span of spans.toSorted((a, b) => a.start - b.start)) {
      if (span.end <= within.start || span.start >= within.end) continue;
      const first = this.at(Math.max(span.start, within.start));
      const last = this.at(Math.min(span.end, within.end) - 1);
      const start = Math.max(
        first.start < within.start ? first.end : first.start,
        stretches.at(-1)?.end ?? -Infinity,
      );
      const end = last.end > within.end ? last.start : last.end;
      if (start < end) stretches.push({ start, end });
    }
    return stretches;
  }

  /** Every window that overlaps a span, oldest first. A day can hold 86,400, so prefer `cover`. */
  over(span: Span): Span[] {
    const windows: Span[] = [];
    for (let time = span.start; time < span.end; time = windows[windows.length - 1].end) {
      windows.push(this.at(time));
    }
    return windows;
  }
}
