// The parameters `days` and `hours`, which keep some hours of every week.
import { HOUR, hourOfWeek, WEEKDAYS } from '../../domain/time/calendar.js';
import { DAY, formatDuration, type Span, type EpochSecond } from '../../domain/time/time.js';
import {
  has,
  isWholeWeek,
  keepsHour,
  parseDays,
  parseHours,
  smallHours,
  WHOLE_WEEK,
  type WeekFilter,
} from '../../domain/time/week-hours.js';
import type { Windowing } from '../../domain/time/windowing.js';
import { CAPS } from '../caps.js';
import { otherClock } from './answer-windows.js';
import { ParameterError, refuse, type Question } from './question.js';
import type { WindowEntry, WindowSource } from './window-source.js';

export function weekFilterOf({ days = 'mon-sun', hours = '0-24' }: Question): WeekFilter {
  const wrong = days.split(',').find((item) => parseDays(item) === undefined) ?? days;
  return {
    days:
      parseDays(days) ??
      refuse('days', wrong, `one of ${WEEKDAYS.join(', ')}, or a run of them such as mon-fri`),
    hours:
      parseHours(hours) ??
      refuse('hours', hours, 'two different hours from 0 to 24, such as 18-22, or 22-2 across midnight'),
  };
}

/** Gives a test of whether `days` and `hours` keep a time. */
export function weekTestOf(question: Question, { zone }: Windowing): (time: EpochSecond) => boolean {
  const filter = weekFilterOf(question);
  return isWholeWeek(filter) ? () => true : (time) => keepsHour(filter, hourOfWeek(time, zone));
}

export const EVERY_HOUR = [...Array(24).keys()];

/**
 * Refuses stored windows that do not begin at each of these hours of the day, since one would then hold
 * trips from both sides. That can depend on the zone's offset, so the result checks the windows that are met.
 */
export function fitCheck(
  windowing: Windowing,
  parameter: string,
  edges: readonly number[],
  what: string,
): (windows: readonly Span[]) => void {
  const { seconds, zone, clock } = windowing;
  function misfit(offset: number): never {
    const fitting = [HOUR, HOUR / 2].find((length) => offset % length === 0) ?? HOUR / 4;
    const problem = `the stored windows, of ${formatDuration(seconds)}, do not fit in ${what} in ${zone.label}`;
    const wayOut = `windows of ${formatDuration(fitting)} would${otherClock(windowing)}`;
    throw new ParameterError(parameter, `${problem}; ${wayOut}`);
  }
  if (edges.length === 0) return () => undefined;
  const splits = (hour: number): boolean => (hour * HOUR) % seconds !== 0;
  if (DAY % seconds !== 0 || (zone.name === clock.name && edges.some(splits))) misfit(0);
  return (windows) => {
    for (const { start, end } of windows) {
      const last = zone.clockAt(end - 1);
      for (let hour = Math.floor(zone.clockAt(start) / HOUR) + 1; hour * HOUR <= last; hour++)
        if (edges.includes(((hour % 24) + 24) % 24)) misfit(zone.offsetAt(start) - clock.offsetAt(start));
    }
  };
}

/** The same source, with only the windows that start in a question's days and hours. */
export function filtered(source: WindowSource, question: Question): WindowSource {
  const filter = weekFilterOf(question);
  if (isWholeWeek(filter)) return source;
  const { windowing } = source;
  const { days, hours } = filter;
  const edges = EVERY_HOUR.filter((hour) => has(hours, hour) !== has(hours, (hour + 23) % 24));
  const endsAtMidnight =
    days !== WHOLE_WEEK.days && smallHours(hours) === 0 && (has(hours, 23) || has(hours, 0));
  const checks = [
    fitCheck(windowing, 'hours', edges, 'those hours'),
    fitCheck(windowing, 'days', endsAtMidnight ? [0] : [], 'those days'),
  ];
  const keeps = weekTestOf(question, windowing);
  return {
    ...source,
    unfiltered: source,
    async list(span, limit, from) {
      const found: WindowEntry[] = [];
      const left = { ...span };
      for (let size = Math.max(limit, 256); found.length < limit; size *= 4) {
        size = Math.min(size, CAPS.windowsListed);
        const listed = await source.list(left, size, from);
        for (const check of checks) check(listed);
        for (const entry of listed) {
          if (keeps(entry.start)) found.push(entry);
          if (from === 'oldest') left.start = Math.max(left.start, entry.end);
          else left.end = Math.min(left.end, entry.start);
        }
        if (listed.length < size) break;
      }
      return found.slice(0, limit);
    },
  };
}
