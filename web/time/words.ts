import { utcFormat } from 'd3';
import { UNIT_MS, counted, roughLength } from '../../src/domain/words.js';
import { DAY, type Calendar, type Range } from './calendar.js';

const dayOf = (wall: number): string => utcFormat('%b %-d, %Y')(new Date(wall));

export function clockOf(wall: number): string {
  const date = new Date(wall);
  if (wall % DAY === 0) return 'midnight';
  if (utcFormat('%H%M%S')(date) === '120000') return 'noon';
  const digits = utcFormat('%-I:%M:%S')(date).replace(/(:00)+$/, '');
  return `${digits}\u00a0${date.getUTCHours() < 12 ? 'a.m.' : 'p.m.'}`;
}

export function momentWords(time: number, calendar: Calendar): string {
  const wall = calendar.wall(time);
  return `${clockOf(wall)} on ${dayOf(wall)}`;
}

/** Such as "on Jan 1, 2013" or "from 9 a.m. to noon on Jan 1, 2013". */
export function rangeWords(range: Range, calendar: Calendar): string {
  const from = calendar.wall(range.from);
  const to = calendar.wall(range.to);
  const first = dayOf(from);
  const last = dayOf(to - 1);
  if (from % DAY === 0 && to % DAY === 0)
    return first === last ? `on ${first}` : `from ${first} through ${last}`;
  if (first === last) return `from ${clockOf(from)} to ${clockOf(to)} on ${first}`;
  return `from ${clockOf(from)} on ${first} to ${clockOf(to)} on ${last}`;
}

const inShort = (options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat =>
  new Intl.DateTimeFormat('en-US', { timeZone: 'UTC', month: 'short', day: 'numeric', ...options });

/** For a button, such as "Jan 1 – 31, 2024" or "May 15, 6 p.m. to midnight". */
export function shortRangeWords(range: Range, calendar: Calendar): string {
  const from = calendar.wall(range.from);
  const to = calendar.wall(range.to);
  if ((from % DAY === 0 && to % DAY === 0) || to - from > 3 * DAY)
    return inShort({ year: 'numeric' }).formatRange(from, to - 1);
  const days = inShort({});
  const last = dayOf(from) === dayOf(to - 1) ? '' : `${days.format(to - 1)}, `;
  return `${days.format(from)}, ${clockOf(from)} to ${last}${clockOf(to)}`;
}

/** The range with its zone, after the words of its filter if it has one. */
export const whenWords = (range: Range, calendar: Calendar, filter: string): string =>
  `${filter && `${filter}, `}${rangeWords(range, calendar)} (${calendar.zone})`;

/** Exact, as in "90 minutes" or "31 days, 10 hours". */
export function lengthWords(length: number): string {
  const rest = length % DAY;
  if (length > 2 * DAY && rest > 0) return `${lengthWords(length - rest)}, ${lengthWords(rest)}`;
  const [unit, size] = UNIT_MS.find(([, size]) => length % size === 0) ?? UNIT_MS[3];
  return counted(length / size, unit);
}

/** To follow "each" or "by the", as in "hour" or "5 minutes". */
export const stepWords = (length: number): string => lengthWords(length).replace(/^1 /, '');

export const ageWords = (age: number): string => (age < 1000 ? 'a moment' : roughLength(age));

/** A tick of a time axis: the date at midnight, and the clock otherwise. */
export function tickWords(wall: Date): string {
  if (+wall % DAY !== 0) return clockOf(+wall);
  return utcFormat(wall.getUTCDate() === 1 && wall.getUTCMonth() === 0 ? '%b %-d, %Y' : '%b %-d')(wall);
}
