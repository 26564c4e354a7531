import { formatPeriod, HOUR, parsePeriod, periodAt, WEEK, type Period } from '../../domain/time/calendar.js';
import { TimeZone } from '../../domain/time/time-zone.js';
import {
  formatDuration,
  formatTime,
  ambiguityOf,
  DAY,
  parseDuration,
  type EpochSecond,
  type Span,
} from '../../domain/time/time.js';
import { Windowing, clockWindowAt } from '../../domain/time/windowing.js';
import { ParameterError, NO_LIMITS, refuse, type Question } from './question.js';

const LONGEST_SECONDS = 3660 * DAY;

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

/**
 * The windows of an answer: one of `seconds` begins every `hop`, on the calendar's clock. For a `period`,
 * `seconds` is the longest that it can be. One that would split a stored window is refused.
 */
export class AnswerWindows {
  private readonly startAt: (time: EpochSecond) => Span;
  private readonly clock: TimeZone;

  /** Without a length, they are the stored windows as they were cut. */
  constructor(
    readonly stored: Windowing,
    private readonly asked?: { seconds: number; hop: number; period: Period | undefined },
    readonly seconds = asked?.seconds ?? stored.seconds,
    readonly hop = asked?.hop ?? seconds,
    readonly period = asked?.period,
  ) {
    this.clock = stored.clockOf(hop);
    if (period) this.startAt = (time) => periodAt(period, time, stored.zone);
    else this.startAt = (time) => (asked ? clockWindowAt(time, hop, this.clock) : stored.at(time));
  }

  get rollsUp(): boolean {
    return this.seconds !== this.stored.seconds;
  }

  get overlaps(): boolean {
    return this.hop < this.seconds;
  }

  /** The first window that starts at or after `earliest` and ends after `time`. */
  first(earliest: EpochSecond, time: EpochSecond): Span {
    // A window grows when the clocks go back, so the search begins a hop early.
    let step = this.startAt(this.overlaps ? Math.max(earliest, time - this.seconds - this.hop) : time);
    for (; ; step = this.startAt(step.end)) {
      const window = this.beginningWith(step);
      if (window.start >= earliest && window.end > time) return this.checked(window);
    }
  }

  /** The last window that starts at or before a time. */
  latest(time: EpochSecond): Span {
    return this.checked(this.beginningWith(this.startAt(time)));
  }

  private beginningWith(step: Span): Span {
    const { clock, hop, seconds } = this;
    if (!this.overlaps) return step;
    const { start } = step;
    if (hop <= HOUR) return { start, end: start + seconds };
    return { start, end: clock.instantOf(Math.floor(clock.clockAt(start) / hop) * hop + seconds) };
  }

  private checked(window: Span): Span {
    if (this.asked) for (const edge of [window.start, window.end]) checkEdge(this.stored, 'window', edge);
    return window;
  }
}

export function lengthOf(parameter: 'window' | 'hop' | 'compare' | 'last' | 'ahead', text: string): number {
  const seconds = parseDuration(text);
  if (seconds && seconds <= (parameter === 'ahead' ? WEEK : LONGEST_SECONDS)) return seconds;
  const ambiguity = ambiguityOf(text);
  if (ambiguity) throw new ParameterError(parameter, ambiguity);
  if (parameter === 'ahead')
    refuse(parameter, text, `a length of time up to ${formatDuration(WEEK)}, such as 3h`);
  const wanted = `a length of time from 1s to ${formatDuration(LONGEST_SECONDS)}, such as 15m, 3h or 1d`;
  return refuse(parameter, text, parameter === 'hop' ? wanted : `${wanted}, nor week or 1mo`);
}

export function answerWindowsOf(question: Question, stored: Windowing, limits = NO_LIMITS): AnswerWindows {
  if ((question.window ?? question.hop) === undefined) return new AnswerWindows(stored);
  const storedLength = formatDuration(stored.seconds);
  const multiple = (parameter: 'window' | 'hop', otherwise: number): number => {
    const text = question[parameter];
    const seconds = text === undefined ? otherwise : lengthOf(parameter, text);
    if (seconds % stored.seconds === 0) return seconds;
    const problem = `${formatDuration(seconds)} is not a multiple of the stored window, ${storedLength}`;
    throw new ParameterError(parameter, problem);
  };
  const period = parsePeriod(question.window ?? '');
  if (period && question.hop !== undefined) {
    const problem = `windows of the calendar do not hop; use a length such as ${period === 'week' ? 7 : 30}d`;
    throw new ParameterError('hop', problem);
  }
  if (period && DAY % stored.seconds !== 0) {
    const problem = `${formatPeriod(period)} needs stored windows that fit in a day, and these are of ${storedLength}`;
    throw new ParameterError('window', problem);
  }
  const seconds = period === 'week' ? WEEK : period ? period * 31 * DAY : multiple('window', stored.seconds);
  const hop = multiple('hop', seconds);
  if (hop > seconds) {
    const problem = `${formatDuration(hop)} is longer than the window, ${formatDuration(seconds)}`;
    throw new ParameterError('hop', `${problem}, which would leave trips out`);
  }
  const [most, kind] = hop < seconds ? [limits.hopping, 'hopping window'] : [limits.windows, 'roll-up'];
  if (seconds / stored.seconds > most) {
    const problem = `a ${kind} takes at most ${most.toLocaleString('en-US')} stored windows of ${storedLength}`;
    throw new ParameterError('window', problem);
  }
  return new AnswerWindows(stored, { seconds, hop, period });
}
