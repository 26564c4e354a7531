// The parameter `tz`, and the refusal of a question that the stored windows cannot answer exactly.
import { formatDuration, formatTime, type EpochSecond } from '../../domain/time/time.js';
import { TimeZone } from '../../domain/time/time-zone.js';
import { Windowing } from '../../domain/time/windowing.js';
import { ParameterError, quoted } from './question.js';
import type { WindowSource } from './window-source.js';

export function zoneOf(tz: string): TimeZone {
  const zone = TimeZone.named(tz);
  if (zone) return zone;
  throw new ParameterError('tz', `${quoted(tz)} is not a time zone such as America/New_York`);
}

/** The same windows under the calendar that a question names. */
export function seenIn(source: WindowSource, tz: string | undefined): WindowSource {
  if (tz === undefined) return source;
  const zone = zoneOf(tz);
  const { seconds, clock, zone: usual } = source.windowing;
  // What is usual goes by the hour of the week, so findings hold for one calendar only.
  const keptFindings = zone.name === usual.name ? source.keptFindings : undefined;
  return { ...source, windowing: new Windowing(seconds, zone, clock), keptFindings };
}

/** What to do about windows that were cut on another clock than the calendar's. Empty for any others. */
export const otherClock = ({ followsCalendar, clock, zone }: Windowing): string =>
  followsCalendar
    ? ''
    : `. They were cut on the clock of ${clock.label}: ask with tz=${clock.label}, or run \`tipstream refold\` into new results with CALENDAR_ZONE=${zone.label}`;

/** Refuses a time that would split a stored window. */
export function checkEdge(stored: Windowing, parameter: string, time: EpochSecond): void {
  const { start, end } = stored.at(time);
  if (start === time) return;
  const edges = `${formatTime(start)} and ${formatTime(end)}`;
  const problem = `${formatTime(time)} would split one of the windows of ${formatDuration(stored.seconds)}, whose nearest edges are ${edges}`;
  throw new ParameterError(parameter, problem + (otherClock(stored) || '. Use an edge, or shorter windows'));
}
