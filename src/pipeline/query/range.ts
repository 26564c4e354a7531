import {
  addDays,
  addMonths,
  BOUND_FORMS,
  parseBound,
  parsePeriod,
  WEEK,
} from '../../domain/time/calendar.js';
import type { TimeZone } from '../../domain/time/time-zone.js';
import { ALL_TIME, DAY, daysOf, type EpochSecond, type Span } from '../../domain/time/time.js';
import { CAPS } from '../caps.js';
import { lengthOf, checkEdge, answerWindowsOf, type AnswerWindows } from './answer-windows.js';
import { ParameterError, REQUEST_LIMITS, refuse, type Question } from './question.js';
import type { Horizon, WindowSource } from './window-source.js';

export const RECENT_WINDOWS = 24;

/** The `+` of an offset that was not escaped in a URL arrives as a space. */
const LOST_PLUS = /(T\d\d:\d\d(?::\d\d(?:\.\d+)?)?) (\d\d:?\d\d)$/;

/** The range that a question names, if it names one. */
export function namedSpan(question: Question, zone: TimeZone): Span | undefined {
  const [from, to] = (['from', 'to'] as const).map((end) => {
    const text = question[end];
    return text === undefined
      ? text
      : (parseBound(text.replace(LOST_PLUS, '$1+$2'), zone) ?? refuse(end, text, BOUND_FORMS));
  });
  if (from === undefined && to === undefined) return undefined;
  if (question.last !== undefined) {
    throw new ParameterError('last', 'it picks the newest windows, so it does not go with a range');
  }
  if (from !== undefined && to !== undefined && to < from) {
    throw new ParameterError('to', 'it is before the time that the range starts from');
  }
  return { start: from ?? ALL_TIME.start, end: to ?? ALL_TIME.end };
}

/** No pickup lies outside the years 1 to 9999, so a range may end anywhere near or beyond their ends. */
export const isOpenEnd = (time: EpochSecond): boolean =>
  time <= daysOf(1, 1, 2) * DAY || time >= daysOf(9999, 12, 31) * DAY;

/** Refuses a range of totals that would split a stored window with trips. `parameters` are to blame for its ends. */
export async function checkRange(
  source: WindowSource,
  span: Span,
  parameters: [start: string, end: string],
): Promise<void> {
  for (const [at, edge] of [span.start, span.end].entries()) {
    const window = isOpenEnd(edge) ? undefined : source.windowing.at(edge);
    if (window && window.start !== edge && (await source.list(window, 1, 'oldest')).length > 0)
      checkEdge(source.windowing, parameters[at], edge);
  }
}

/** Reads `last`: a number of windows, or a length in seconds or months. */
export function lastOf(
  last: Question['last'] = RECENT_WINDOWS,
): Partial<Record<'windows' | 'seconds' | 'months', number>> {
  if (typeof last === 'number') return { windows: last };
  if (/^[-+]?[\d.]+$/.test(last)) {
    const windows = Number(last);
    if (Number.isInteger(windows) && windows >= 1 && windows <= REQUEST_LIMITS.windows) return { windows };
    refuse('last', last, `a whole number from 1 to ${REQUEST_LIMITS.windows}, or a length such as 3h`);
  }
  const period = parsePeriod(last);
  return typeof period === 'number'
    ? { months: period }
    : { seconds: period ? WEEK : lengthOf('last', last) };
}

/** Where the windows from a time on first pause for over a day. What lies beyond that is taken for strays. */
async function endOfRun(source: WindowSource, time: EpochSecond): Promise<EpochSecond> {
  const { windowing } = source;
  let end = windowing.at(time + DAY).end;
  for (let { start } = windowing.at(time); ;) {
    const listed = await source.list({ start, end: ALL_TIME.end }, CAPS.windowsListed, 'oldest');
    for (const window of listed.toSorted((a, b) => a.start - b.start)) {
      if (window.start >= end) return end;
      start = window.end;
      end = windowing.at(start - 1 + DAY).end;
    }
    if (listed.length < CAPS.windowsListed) return end;
  }
}

/** The span of the newest `count` windows of the grid that have trips, not counting stray future ones. */
async function recentSpan(
  source: WindowSource,
  grid: AnswerWindows,
  { highestClock }: Horizon,
  count: number,
): Promise<Span | undefined> {
  let clock = highestClock;
  let end = clock === undefined ? ALL_TIME.end : source.windowing.at(clock + DAY).end;
  // One stored window more than they can hold, for a day of 25 hours.
  const partsEach = grid.rollsUp ? grid.seconds / grid.stored.seconds + 1 : 1;
  const windows: Span[] = [];
  while (windows.length < count) {
    const limit = Math.min((count - windows.length) * partsEach, CAPS.windowsListed);
    // Corrections of old trips set a clock back. The first listing looks a little further, to notice that.
    const reach = clock === undefined ? end : source.windowing.at(end + DAY).end;
    const listed = await source.list({ start: ALL_TIME.start, end: reach }, limit, 'newest');
    if (clock !== undefined && (source.unfiltered || listed.some(({ start }) => start >= end))) {
      end = await endOfRun(source.unfiltered ?? source, clock);
      clock = undefined;
      continue;
    }
    clock = undefined;
    for (const { start } of listed.toSorted((a, b) => b.start - a.start)) {
      while (windows.length < count) {
        const window = grid.latest(Math.min(start, (windows.at(-1)?.start ?? Infinity) - 1));
        // The stored windows after this one's end can add no other.
        end = Math.min(start, window.end);
        if (window.end <= start) break;
        windows.push(window);
      }
    }
    if (listed.length < limit) break;
  }
  const oldest = windows.at(-1);
  return oldest && { start: oldest.start, end: windows[0].end };
}

/** The range that a question names, or else the newest windows of the grid. Undefined when there are none. */
export async function spanOf(
  source: WindowSource,
  question: Question,
  grid = answerWindowsOf(question, source.windowing),
  horizon?: Horizon,
): Promise<Span | undefined> {
  const named = namedSpan(question, grid.stored.zone);
  if (named) {
    await checkRange(source, named, ['from', 'to']);
    return named;
  }
  const { windows, seconds = 0, months } = lastOf(question.last);
  horizon ??= await source.horizon();
  if (windows) return recentSpan(source, grid, horizon, windows);

  // A length of time ends where the data does, whichever hours the question keeps.
  const newest = await recentSpan(source.unfiltered ?? source, grid, horizon, 1);
  if (!newest) return undefined;
  const { end } = newest;
  const { zone, clock } = grid.stored;
  let start = end - seconds;
  if (months) start = addMonths(end, -months, zone);
  else if (seconds % DAY === 0)
    start = addDays(end, -seconds / DAY, grid.stored.followsCalendar ? zone : clock);
  if (start > newest.start) throw new ParameterError('last', `${question.last} is shorter than one window`);
  await checkRange(source, { start, end }, ['last', 'last']);
  return { start, end };
}
