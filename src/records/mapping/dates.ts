import { DAY, formatTime, parseTime } from '../../domain/time/time.js';

export type DateOrder = 'month-first' | 'day-first';

export interface DateStyle {
  dateOrder: DateOrder | undefined;
  /** Times are counts since 1970, or a spreadsheet's days. Otherwise a number is no time. */
  numericTimes: boolean;
}

const PLAIN_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d$/;
const CLOCK =
  /(?:T|,? |, ?| at )(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)? ?(?:([AP])\.?M\.?)? ?(?:(?:GMT|UTC)?([+-]\d\d(?::?\d\d)?)|(Z|UTC|GMT))?$/i;
const COMPACT = /^(\d{4})(\d\d)(\d\d)[T ]?(\d\d)(\d\d)(\d\d)(Z?)$/;
const YEAR_FIRST = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const LONGEST_TIME = 80;
const SPREADSHEET_DAYS_TO_1970 = 25_569;

const two = (part: string | number): string => String(part).padStart(2, '0');
const tidy = (text: string): string => text.trim().replace(/\s+/g, ' ').replace(/^'/, '');

function isoDate(year: string, month: string | number, day: string): string {
  const century = year.length > 2 ? '' : year < '70' ? '20' : '19';
  return `${century}${year}-${two(month)}-${two(day)}`;
}

/** `13-Jan-2013`, `Jan 13, 2013` and `2013 Jan 13`. */
function dateWithMonthName(date: string): string | undefined {
  const words = date.replace(WEEKDAY, '').split(/[-/., ]+/);
  const at = words.findIndex((word) => /^[a-z]{3,}$/i.test(word));
  if (words.length !== 3 || at < 0) return undefined;
  const name = words.splice(at, 1)[0].toLowerCase();
  const month = MONTHS.findIndex((full) => full.startsWith(name)) + 1;
  const [year, day] = /^\d{4}$/.test(words[0]) ? words : words.reverse();
  return isoDate(year, month, day.replace(/(?:st|nd|rd|th)$/, ''));
}

function plainDate(date: string, order: DateOrder | undefined): string | undefined {
  const last = YEAR_LAST.exec(date);
  if (last) {
    const [, a, , b, year] = last;
    const known = order ?? orderShown(date);
    if (known === undefined || known === 'either') return undefined;
    return known === 'day-first' ? isoDate(year, b, a) : isoDate(year, a, b);
  }
  const first = YEAR_FIRST.exec(date);
  return first ? isoDate(first[1], first[2], first[3]) : dateWithMonthName(date);
}

/** Seconds, or thousandths of them down to nanoseconds, since 1970; or days since 1900, as spreadsheets count. */
export function timeOfNumber(text: string): string | undefined {
  const value = /^\d{5,19}(?:[.,]\d+)?$/.test(text) ? Number(text.replace(',', '.')) : NaN;
  if (value > SPREADSHEET_DAYS_TO_1970 && value < 80_000) {
    return formatTime(Math.round((value - SPREADSHEET_DAYS_TO_1970) * DAY)).slice(0, -1);
  }
  const seconds = [1, 1e3, 1e6, 1e9].map((unit) => value / unit).find((count) => count >= 1e8 && count < 5e9);
  return seconds === undefined ? undefined : formatTime(Math.floor(seconds));
}

/** A time in ISO 8601, with a zone only if it had one. What is no time comes back as it is. */
export function plainTime(text: string, style: DateStyle): string {
  if (text === '' || PLAIN_TIME.test(text) || text.length > LONGEST_TIME) return text;
  // Older .NET serializers write an instant so. An offset after it only says where the writer was.
  const dotNet = /^\s*\\?\/Date\((-?\d{1,14})(?:[+-]\d{4})?\)\\?\/\s*$/.exec(text);
  if (dotNet) return formatTime(Math.floor(Number(dotNet[1]) / 1000));
  const written = tidy(text).replace(COMPACT, '$1-$2-$3 $4:$5:$6$7');
  const clock = CLOCK.exec(written);
  if (!clock) return (style.numericTimes ? timeOfNumber(written) : undefined) ?? written;
  const [, hours, minutes, seconds = '00', half, offset, utc] = clock as (string | undefined)[];
  const date = plainDate(written.slice(0, clock.index), style.dateOrder);
  if (date === undefined || (half && Number(hours) > 12)) return written;
  const hour = half ? (Number(hours) % 12) + (half.toUpperCase() === 'P' ? 12 : 0) : Number(hours);
  const time = `${date} ${two(hour)}:${minutes}:${seconds}${offset ?? (utc ? 'Z' : '')}`;
  return parseTime(time) ? time : written;
}

/**
 * What a date such as `1/13/2013` says of the order of day and month: `either` when both orders give
 * a date and these differ, `same` when they do not, and nothing for a date of another form.
 */
export function orderShown(text: string): DateOrder | 'either' | 'same' | undefined {
  const parts = /^'?(\d\d?)([-/.]) ?(\d\d?)\2 ?\d\d/.exec(text.trim());
  if (!parts) return undefined;
  const a = Number(parts[1]);
  const b = Number(parts[3]);
  if (Math.min(a, b) < 1 || Math.min(a, b) > 12 || Math.max(a, b) > 31) return undefined;
  return a > 12 ? 'day-first' : b > 12 ? 'month-first' : a === b ? 'same' : 'either';
}

/** Whether a text is a date with a time of day, in either order of day and month. */
export const looksLikeTime = (text: string): boolean =>
  (['month-first', 'day-first'] as const).some(
    (dateOrder) => parseTime(plainTime(text, { dateOrder, numericTimes: false }))?.hasClock,
  );
