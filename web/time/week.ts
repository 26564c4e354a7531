// The filter by days and hours. The page reads it with the same code as the API.
import { WEEKDAYS } from '../../src/domain/time/calendar.js';
import { WHOLE_WEEK, keepsHour, parseDays, parseHours } from '../../src/domain/time/week-hours.js';
import { listWords } from '../../src/domain/words.js';
import { codesOf, codesWords, type Codes } from '../view/codes.js';
import { DAY, HOUR, holds, type Calendar, type Range } from './calendar.js';
import { MAX_WINDOWS } from './ranges.js';
import { clockOf } from './words.js';

export { WEEKDAYS };
const WEEK = 7 * DAY;
export const DAY_NAMES = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];

/** As the API spells them, such as `fri,sat` and `18-22`. */
export interface Filter extends Codes {
  days?: string;
  hours?: string;
}

export const filterOf = (view: Filter): Filter => ({ days: view.days, hours: view.hours, ...codesOf(view) });
export const isFiltered = ({ days, hours }: Filter): boolean => (days ?? hours) !== undefined;

/** How long it takes for all of a filter's days and hours to come round. */
export const cycleOf = ({ days, hours }: Filter): number => (days ? WEEK : hours ? DAY : 0);

/** Gives a test of an hour of the week, counted from Monday's first. */
export function hourTest({ days = '', hours = '' }: Filter): (hourOfWeek: number) => boolean {
  const bits = { days: parseDays(days) ?? WHOLE_WEEK.days, hours: parseHours(hours) ?? WHOLE_WEEK.hours };
  return (hourOfWeek) => keepsHour(bits, hourOfWeek);
}

/** Whether the filter keeps any hour of a stretch of time. */
export function keepsAny(filter: Filter, { from, to }: Range, calendar: Calendar): boolean {
  if (!isFiltered(filter)) return true;
  const keeps = hourTest(filter);
  for (let time = from; time < Math.min(to, from + WEEK); time += HOUR) {
    const wall = new Date(calendar.wall(time));
    if (keeps(((wall.getUTCDay() + 6) % 7) * 24 + wall.getUTCHours())) return true;
  }
  return false;
}

/** Such as "Fridays and Saturdays". */
export function daysWords(days: string): string {
  const keeps = hourTest({ days });
  const kept = DAY_NAMES.filter((_, day) => keeps(day * 24)).map((name) => `${name}s`);
  const isAll = (names: string[]): boolean => kept.join() === names.map((name) => `${name}s`).join();
  return isAll(DAY_NAMES.slice(0, 5)) ? 'weekdays' : isAll(DAY_NAMES.slice(5)) ? 'weekends' : listWords(kept);
}

/** Such as "6 p.m. to 10 p.m.". */
export const hoursWords = (hours: string): string =>
  hours
    .split('-')
    .map((hour) => clockOf(Number(hour) * HOUR))
    .join(' to ');

/** Such as "on Fridays from 6 p.m. to 10 p.m.", or nothing for all trips. */
export const filterWords = ({ days, hours, ...codes }: Filter): string =>
  [codesWords(codes), days && `on ${daysWords(days)}`, hours && `from ${hoursWords(hours)}`]
    .filter(Boolean)
    .join(' ');

/** Enough for each hour of the week to come round a few times, if the API can sum that many windows. */
export const someWeeks = ({ windowMs }: Calendar): number =>
  Math.min(4 * WEEK, Math.max(1, Math.floor((MAX_WINDOWS * windowMs) / DAY)) * DAY);

/** The range, if it holds a week. Or else some weeks that hold it: the newest, where they do. */
export function weeksAround(range: Range, data: Range, calendar: Calendar): Range {
  if (calendar.spanOf(range) >= WEEK) return range;
  const [newest, own] = [data, range].map(({ to }) => calendar.endingAt(to, someWeeks(calendar)));
  const { from, to } = holds(newest, range) ? newest : own;
  return { from: Math.min(Math.max(from, data.from), range.from), to };
}
