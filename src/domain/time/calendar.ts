// Weeks, months and hours of the week, by the clocks of a time zone.
import { ALL_TIME, DAY, type EpochSecond, type Span } from './time.js';
import type { TimeZone } from './time-zone.js';

export const HOUR = 3600;
export const WEEK = 7 * DAY;
export const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;

/** 1970 began on a Thursday. */
const FIRST_MONDAY = 4 * DAY;
const MOST_MONTHS = 120;

/** A week from Monday, or so many calendar months. */
export type Period = 'week' | number;

/** Reads `week`, `month`, `1mo` or `3 months`. */
export function parsePeriod(text: string): Period | undefined {
  const plain = text.trim().toLowerCase();
  if (plain === 'week') return 'week';
  const months = plain === 'month' ? 1 : Number(/^(\d{1,3})\s*(?:mo|months?)$/.exec(plain)?.[1]);
  return months >= 1 && months <= MOST_MONTHS ? months : undefined;
}

export const formatPeriod = (period: Period): string => (period === 'week' ? period : `${period}mo`);

/** Fewer digits would be a year, a compact date or a count of seconds, and not a day in January 1970. */
const MILLISECONDS = /^(0|-?\d{11,15})$/;

export const BOUND_FORMS =
  'a date, an ISO time or milliseconds since 1970, such as 2013-01-31 or 2013-01-31T08:00:00Z';

/** Reads an end of a range. Pickups are whole seconds, so a fraction of one is rounded up. */
export function parseBound(text: string, zone: TimeZone): EpochSecond | undefined {
  if (!MILLISECONDS.test(text)) return zone.parse(text);
  const time = Math.ceil(Number(text) / 1000);
  return time >= ALL_TIME.start && time <= ALL_TIME.end ? time : undefined;
}

function monthOf(clock: number): number {
  const date = new Date(clock * 1000);
  return (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
}

const monthStart = (month: number): number => Date.UTC(1970, month) / 1000;

/** The period that holds a time. Several months are counted from a January, so `3mo` is a quarter. */
export function periodAt(period: Period, time: EpochSecond, zone: TimeZone): Span {
  const clock = zone.clockAt(time);
  const index = Math.floor(period === 'week' ? (clock - FIRST_MONDAY) / WEEK : monthOf(clock) / period);
  const edge = (n: number): EpochSecond =>
    zone.instantOf(period === 'week' ? FIRST_MONDAY + n * WEEK : monthStart(n * period));
  // Clocks that go back across midnight show the old day again after the new one has begun.
  const found = time < edge(index + 1) ? index : index + 1;
  return { start: edge(found), end: edge(found + 1) };
}

/** From 0, for Monday's first hour, to 167. */
export function hourOfWeek(time: EpochSecond, zone: TimeZone): number {
  const hours = Math.floor((zone.clockAt(time) - FIRST_MONDAY) / HOUR);
  return ((hours % 168) + 168) % 168;
}

/** Days since 1970, by the zone's clocks. */
export const dateOf = (time: EpochSecond, zone: TimeZone): number => Math.floor(zone.clockAt(time) / DAY);

/** The same clock reading so many days later. */
export const addDays = (time: EpochSecond, days: number, zone: TimeZone): EpochSecond =>
  zone.instantOf(zone.clockAt(time) + days * DAY);

/** The same date and clock reading so many months later, or the end of that month if it is too short. */
export function addMonths(time: EpochSecond, months: number, zone: TimeZone): EpochSecond {
  const clock = zone.clockAt(time);
  const month = monthOf(clock);
  const moved = monthStart(month + months) + clock - monthStart(month);
  return zone.instantOf(Math.min(moved, monthStart(month + months + 1)));
}
