// Some hours of every week, and how they are spelled.

/** A bit for each day from Monday, and for each hour from midnight. */
export interface WeekFilter {
  days: number;
  hours: number;
}

export const WHOLE_WEEK: WeekFilter = { days: 2 ** 7 - 1, hours: 2 ** 24 - 1 };

export const isWholeWeek = ({ days, hours }: WeekFilter): boolean =>
  days === WHOLE_WEEK.days && hours === WHOLE_WEEK.hours;

export const has = (bits: number, at: number): boolean => ((bits >> at) & 1) === 1;

/** How many of these hours lie after midnight in a night such as `22-2`. It is 0 for hours that are no night. */
export const smallHours = (hours: number): number =>
  has(hours, 23) && hours !== WHOLE_WEEK.hours ? Math.log2(~hours & (hours + 1)) : 0;

/** A night belongs to the day on which it begins. */
export const keepsHour = ({ days, hours }: WeekFilter, hourOfWeek: number): boolean =>
  has(hours, hourOfWeek % 24) && has(days, Math.floor((hourOfWeek + 168 - smallHours(hours)) / 24) % 7);

/** The bits from `first` to `last`, both included, going round after `size`. */
function bitsFrom(first: number, last: number, size: number): number {
  let bits = 1 << last;
  for (let at = first; at !== last; at = (at + 1) % size) bits |= 1 << at;
  return bits;
}

const DAY_NAMES = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];

/** Reads days and runs of them, such as `fri,sat` or `mon-fri`. */
export function parseDays(text: string): number | undefined {
  let bits = 0;
  for (const item of text.toLowerCase().split(',')) {
    const ends = item
      .split('-')
      .map((end) => end.trim())
      .map((end) => DAY_NAMES.findIndex((name) => end.length >= 3 && name.startsWith(end)));
    if (ends.length > 2 || ends.includes(-1)) return undefined;
    bits |= bitsFrom(ends[0], ends[ends.length - 1], 7);
  }
  return bits;
}

/** Reads `18-22`, or `22-2` across midnight. */
export function parseHours(text: string): number | undefined {
  const [, from, to] = (/^(\d\d?)-(\d\d?)$/.exec(text.trim()) ?? []).map(Number);
  return from < 24 && to <= 24 && from !== to ? bitsFrom(from, (to + 23) % 24, 24) : undefined;
}
