import { addMonths, periodAt } from '../../src/domain/time/calendar.js';
import { TimeZone } from '../../src/domain/time/time-zone.js';
import type { Span } from '../../src/domain/time/time.js';
import { clockWindowAt, Windowing } from '../../src/domain/time/windowing.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** `[from, to)`, in milliseconds since the epoch. */
export interface Range {
  from: number;
  to: number;
}

export const lengthOf = (range: Range): number => range.to - range.from;
export const holds = (outer: Range, inner: Range): boolean =>
  outer.from <= inner.from && inner.to <= outer.to;
export const overlaps = (a: Range, b: Range): boolean => a.from < b.to && b.from < a.to;
export const hull = (a: Range, b: Range): Range => ({
  from: Math.min(a.from, b.from),
  to: Math.max(a.to, b.to),
});

export const nearestEdge = (time: number, { from, to }: Range): number =>
  time - from < to - time ? from : to;

/** The time that a row of the API covers. */
export const windowOf = (row: { windowStart: string; windowEnd: string }): Range => ({
  from: Date.parse(row.windowStart),
  to: Date.parse(row.windowEnd),
});

const inMs = ({ start, end }: Span): Range => ({ from: start * 1000, to: end * 1000 });

const EARLIEST = Date.parse('0001-01-01T00:00Z');
const LATEST = Date.parse('9999-12-31T00:00Z');

export const isoOf = (time: number): string =>
  new Date(Math.min(Math.max(time, EARLIEST), LATEST)).toISOString().replace(/\.\d+Z$/, 'Z');

const STEPS = [
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 7, 30, 365].map((days) => days * DAY),
];

function zoneNamed(name: string): TimeZone {
  const zone = TimeZone.named(name);
  if (!zone) throw new Error(`This browser does not know the time zone ${name}.`);
  return zone;
}

/**
 * The app's windows and time zone, which need not be the reader's. A "wall" time is an instant moved
 * by the zone's offset, so that UTC formats and scales show the zone's own clock.
 */
export class Calendar {
  private readonly stored: Windowing;
  /** The zone whose days and hours are whole windows: the calendar's, unless they were cut on another clock. */
  readonly stepZone: string;

  constructor(
    readonly zone: string,
    readonly windowMs: number,
    windowZone = zone,
  ) {
    this.stored = new Windowing(windowMs / 1000, zoneNamed(zone), zoneNamed(windowZone));
    this.stepZone = this.stored.followsCalendar ? zone : windowZone;
  }

  wall(time: number): number {
    return time + this.stored.zone.offsetAt(time / 1000) * 1000;
  }

  monthAt(time: number): Range {
    return inMs(periodAt(1, Math.floor(time / 1000), this.stored.zone));
  }

  /** Where the earlier range of a comparison ends. */
  earlierBy(compare: '7d' | '1mo', time: number): number {
    return compare === '7d'
      ? this.shift(time, -7 * DAY)
      : addMonths(time / 1000, -1, this.stored.zone) * 1000;
  }

  /** Such as `2024-07-01T09:00:00+01:00`. Times on the clock of UTC keep their `Z`. */
  iso(time: number): string {
    const minutes = Math.round((this.wall(time) - time) / MINUTE);
    const offset = (minutes < 0 ? '-' : '+') + isoOf(Math.abs(minutes) * MINUTE).slice(11, 16);
    return this.zone === 'UTC' ? isoOf(time) : isoOf(time + minutes * MINUTE).replace('Z', offset);
  }

  /** A clock time that occurs twice is taken as the first, and one that is skipped as if the clocks had not moved. */
  instant(wall: number): number {
    return Math.round(this.stored.zone.instantOf(wall / 1000) * 1000);
  }

  /** Whole days are counted on the zone's clock, where one may last 23 or 25 hours. */
  shift(time: number, by: number): number {
    return by % DAY === 0 ? this.instant(this.wall(time) + by) : time + by;
  }

  /** A range's length as the reader would name it: a day is a day, however many hours it has. */
  spanOf(range: Range): number {
    const onClock = this.wall(range.to) - this.wall(range.from);
    return onClock > 0 && onClock % DAY === 0 ? onClock : lengthOf(range);
  }

  endingAt(to: number, span: number): Range {
    return this.snap({ from: this.shift(to, -span), to });
  }

  /** The range of the same length that touches this one. Days and round hours stay round on the clock. */
  beside({ from, to }: Range, direction: 1 | -1): Range {
    const onClock = this.wall(to) - this.wall(from);
    const round = onClock > HOUR && (onClock % DAY === 0 || this.wall(from) % onClock === 0);
    const beyond = (edge: number): number =>
      round ? this.instant(this.wall(edge) + direction * onClock) : edge + direction * (to - from);
    return this.snap(direction === 1 ? { from: to, to: beyond(to) } : { from: beyond(from), to: from });
  }

  /** The stored window that holds a time, or the longer one that the API gives with `tz` as `stepZone`. */
  windowAt(time: number, length = this.windowMs): Range {
    const { seconds, clock } = this.stored;
    const steps = new Windowing(seconds, zoneNamed(this.stepZone), clock);
    const second = Math.floor(time / 1000);
    if (length === this.windowMs) return inMs(this.stored.at(second));
    return inMs(clockWindowAt(second, length / 1000, steps.clockOf(length / 1000)));
  }

  /** The bar of a timeline that holds a time. An edge that falls within a window moves to that window's end. */
  barAt(time: number, step: number): Range {
    const window = this.windowAt(time);
    if (step === this.windowMs) return window;
    const { start, end } = clockWindowAt(window.from / 1000, step / 1000, this.stored.clockOf(step / 1000));
    return { from: this.windowAt(start * 1000 - 1).to, to: this.windowAt(end * 1000 - 1).to };
  }

  /** The whole windows nearest to a range, and at least one. */
  snap({ from, to }: Range): Range {
    // Windows differ in length where the clocks change, so each edge is measured within its own.
    const nearest = (time: number): number => nearestEdge(time, this.windowAt(time));
    const snapped = { from: nearest(from), to: nearest(to) };
    return snapped.from < snapped.to ? snapped : this.windowAt((from + Math.max(from, to)) / 2);
  }

  /** The shortest round length of whole windows that is at least this long. */
  stepFor(length: number): number {
    if (length <= this.windowMs) return this.windowMs;
    const round = STEPS.find((step) => step >= length && step % this.windowMs === 0);
    return round ?? Math.ceil(length / this.windowMs) * this.windowMs;
  }
}
