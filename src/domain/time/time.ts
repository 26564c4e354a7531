import { readAscii } from '../binary/ascii.js';

/** Whole seconds since 1970, UTC. Event time is in these; wall-clock time is in names that end in `Ms`. */
export type EpochSecond = number;

/** `[start, end)`. */
export interface Span {
  start: EpochSecond;
  end: EpochSecond;
}

export const DAY = 86_400;

/** Every time that a four-digit year can name, with room for offsets and the longest window. */
export const ALL_TIME: Span = { start: -70_000_000_000, end: 260_000_000_000 };

/** A time as written: `local` is its clock reading counted as if it were UTC. */
export interface WrittenTime {
  local: number;
  /** Seconds east of UTC, when the text has a zone. */
  offset: number | undefined;
  /** False for a date alone. */
  hasClock: boolean;
}

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** Days from 1970-01-01 to a Gregorian date, or NaN when there is no such date. */
export function daysOf(year: number, month: number, day: number): number {
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const length = month === 2 && leap ? 29 : DAYS_IN_MONTH[month - 1];
  if (!(year >= 1 && day >= 1 && day <= length)) return NaN;
  // Years that begin in March put the leap day last.
  const years = month > 2 ? year : year - 1;
  const dayOfYear = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return years * 365 + leapDays + dayOfYear - 719_468;
}

const ISO_TIME =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:(Z|UTC)|([+-])(\d\d)(?::?(\d\d))?)?)?$/i;

const SPACE = 32;
const PLUS = 43;
const MINUS = 45;
const ZERO = 48;
const COLON = 58;
const LETTER_T = 84;
const LETTER_Z = 90;

function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : NaN;
}

const lastDate = { digits: NaN, days: NaN };

export const CLOCK_BYTES = 19;

/**
 * The fast form of `parseTime`: the clock reading, counted as if it were UTC, of bytes that begin like
 * `2013-01-01 00:04:27`. It is NaN for any others.
 */
export function fastClock(bytes: Uint8Array, at: number, end: number): number {
  const between = bytes[at + 10];
  if (end - at < CLOCK_BYTES || bytes[at + 4] !== MINUS || bytes[at + 7] !== MINUS) return NaN;
  if ((between !== SPACE && between !== LETTER_T) || bytes[at + 13] !== COLON || bytes[at + 16] !== COLON)
    return NaN;
  const year = twoDigits(bytes, at) * 100 + twoDigits(bytes, at + 2);
  const month = twoDigits(bytes, at + 5);
  const day = twoDigits(bytes, at + 8);
  const digits = year * 10_000 + month * 100 + day;
  if (digits !== lastDate.digits) {
    lastDate.digits = digits;
    lastDate.days = daysOf(year, month, day);
  }
  const hour = twoDigits(bytes, at + 11);
  const minute = twoDigits(bytes, at + 14);
  const second = twoDigits(bytes, at + 17);
  return hour < 24 && minute < 60 && second < 60
    ? lastDate.days * DAY + hour * 3600 + minute * 60 + second
    : NaN;
}

/** `Z` or `-05:00`, as seconds east of UTC. It is NaN for any other form. */
export function fastOffset(bytes: Uint8Array, at: number, end: number): number {
  if (end - at === 1 && bytes[at] === LETTER_Z) return 0;
  if (end - at !== 6 || bytes[at + 3] !== COLON) return NaN;
  const hours = twoDigits(bytes, at + 1);
  const minutes = twoDigits(bytes, at + 4);
  const sign = bytes[at] === PLUS ? 1 : bytes[at] === MINUS ? -1 : NaN;
  return hours <= 18 && minutes < 60 ? sign * (hours * 3600 + minutes * 60) : NaN;
}

/** Reads an ISO 8601 date or time, with `T` or a space. Fractions of a second are dropped. */
export function parseTime(text: string): WrittenTime | undefined {
  const usual = text.length === CLOCK_BYTES ? readAscii(text, fastClock) : NaN;
  if (!Number.isNaN(usual)) return { local: usual, offset: undefined, hasClock: true };
  const parts = ISO_TIME.exec(text.trim()) as (string | undefined)[] | null;
  if (!parts) return undefined;
  const at = (group: number): number => Number(parts[group] ?? 0);
  const days = daysOf(at(1), at(2), at(3));
  if (Number.isNaN(days) || at(4) > 23 || at(5) > 59 || at(6) > 59 || at(9) > 18 || at(10) > 59) {
    return undefined;
  }
  const local = days * DAY + at(4) * 3600 + at(5) * 60 + at(6);
  const east = (parts[8] === '-' ? -1 : 1) * (at(9) * 3600 + at(10) * 60) + 0;
  return { local, offset: (parts[7] ?? parts[8]) ? east : undefined, hasClock: parts[4] !== undefined };
}

const TWO_DIGITS = Array.from({ length: 60 }, (_, number) => String(number).padStart(2, '0'));
const lastDay = { start: NaN, text: '' };

/** `2013-01-01T00:00:00Z`. A `Date` takes over a microsecond to write, so it is asked only for each new day. */
export function formatTime(time: EpochSecond): string {
  if (!Number.isInteger(time)) return new Date(time * 1000).toISOString().replace('.000Z', 'Z');
  const start = Math.floor(time / DAY) * DAY;
  if (start !== lastDay.start) {
    lastDay.text = new Date(start * 1000).toISOString().slice(0, -'00:00:00.000Z'.length);
    lastDay.start = start;
  }
  const minutes = Math.floor((time - start) / 60);
  return `${lastDay.text}${TWO_DIGITS[Math.floor(minutes / 60)]}:${TWO_DIGITS[minutes % 60]}:${TWO_DIGITS[(time - start) % 60]}Z`;
}

const UNITS: [names: RegExp, seconds: number, short: string][] = [
  [/^(w|weeks?)$/, 7 * DAY, 'w'],
  [/^(d|days?)$/, DAY, 'd'],
  [/^(h|hrs?|hours?)$/, 3600, 'h'],
  [/^(m|mins?|minutes?)$/, 60, 'm'],
  [/^(s|secs?|seconds?)$/, 1, 's'],
];

/** Why a length such as `1M`, which is a month in some tools and a minute in others, is refused. */
export function ambiguityOf(text: string): string | undefined {
  const count = /^\s*(\d{1,9})\s*M\s*$/.exec(text)?.[1];
  return count && `${count}M may be minutes or months. Write ${count}m for minutes, or ${count}mo for months`;
}

/** Seconds in `90s`, `1m`, `1 hour` or `2 days`. */
export function parseDuration(text: string): number | undefined {
  if (ambiguityOf(text)) return undefined;
  const parts = /^(\d{1,9})\s*([a-z]+)$/.exec(text.trim().toLowerCase());
  const unit = parts && UNITS.find(([names]) => names.test(parts[2]));
  return parts && unit ? Number(parts[1]) * unit[1] : undefined;
}

/** The shortest form that `parseDuration` reads, in days at most. */
export function formatDuration(seconds: number): string {
  const [, length, short] = UNITS.slice(1).find(([, unit]) => seconds % unit === 0) ?? UNITS[4];
  return `${seconds / length}${short}`;
}
