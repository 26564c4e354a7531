// Which windows a forecast is for, and where the data that it goes by ends.
import { addDays, WEEK } from '../../../domain/time/calendar.js';
import {
  ALL_TIME,
  ambiguityOf,
  DAY,
  formatDuration,
  formatTime,
  parseDuration,
  type EpochSecond,
  type Span,
} from '../../../domain/time/time.js';
import type { Windowing } from '../../../domain/time/windowing.js';
import { CAPS } from '../../caps.js';
import { checkEdge } from '../calendar-view.js';
import { ParameterError, quoted, type Question } from '../question.js';
import { namedSpan } from '../range.js';
import { reachOf, SETTLING_SECONDS } from '../unusual/detections.js';
import type { WindowSource } from '../window-source.js';

const AHEAD = { usual: '24h', most: WEEK };
/** `windows` is a week of five minutes, and `rows` a day of minutes in New York's zones. */
const MOST = { windows: 2_016, rows: 500_000 };
/** Ten weeks of windows are listed, which is too many of shorter ones. */
const LEAST_WINDOW_SECONDS = 60;

export interface Coming {
  windows: Span[];
  /** The end of the newest window that the forecast may go by, or else its own start. */
  asOf: EpochSecond;
}

/** Reads `ahead`, in seconds. Each window will have so many rows. */
export function aheadOf(
  { ahead: text = AHEAD.usual }: Question,
  windowing: Windowing,
  rowsEach: number,
): number {
  const seconds = parseDuration(text);
  if (!seconds || seconds > AHEAD.most) {
    const wanted = `a length of time up to ${formatDuration(AHEAD.most)}, such as 3h`;
    throw new ParameterError('ahead', ambiguityOf(text) ?? `${quoted(text)} is not ${wanted}`);
  }
  const stored = formatDuration(windowing.seconds);
  if (windowing.seconds < LEAST_WINDOW_SECONDS)
    throw new ParameterError(
      'ahead',
      `a forecast needs windows of a minute or more, and these are of ${stored}`,
    );
  const fits = Math.min(MOST.windows, Math.ceil(MOST.rows / rowsEach)) * windowing.seconds;
  if (seconds <= fits) return seconds;
  const problem = `${text} is too many windows of ${stored} for one forecast; ask for up to ${formatDuration(fits)}`;
  throw new ParameterError('ahead', problem);
}

async function newestClosed(source: WindowSource, end: EpochSecond): Promise<EpochSecond | undefined> {
  for (let limit = 24; ; limit = CAPS.windowsListed) {
    const listed = await source.list({ start: ALL_TIME.start, end }, limit, 'newest');
    const closed = listed.find(({ state }) => state === 'closed');
    if (closed || listed.length < limit) return closed?.end;
    end = listed[listed.length - 1].start;
  }
}

export async function comingWindows(
  source: WindowSource,
  question: Question,
  rowsEach: number,
): Promise<Coming> {
  const { windowing } = source;
  const ahead = aheadOf(question, windowing, rowsEach);
  const to = namedSpan({ to: question.to }, windowing.zone)?.end;
  if (to !== undefined) checkEdge(windowing, 'to', to);

  const [reach, { passed }] = await Promise.all([reachOf(source), source.horizon()]);
  const settled = windowing.at(reach.time - SETTLING_SECONDS).start;
  const start = to ?? settled;
  // When no more is on its way, `to` vouches for the data before it, so later data cannot change the forecast.
  const isWhole = passed === Infinity && start <= reach.end;
  const asOf = (await newestClosed(source, isWhole ? start : Math.min(start, settled))) ?? start;
  if (to !== undefined && to > asOf + AHEAD.most) {
    const problem = `it is over ${formatDuration(AHEAD.most)} after the data before it, which ends at ${formatTime(asOf)}`;
    throw new ParameterError('to', problem);
  }
  // As in `last`, whole days are the calendar's, which may have 23 or 25 hours.
  const end = ahead % DAY === 0 ? addDays(start, ahead / DAY, windowing.zone) : start + ahead;
  return { windows: windowing.over({ start, end }), asOf };
}
