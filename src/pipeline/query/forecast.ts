import { addDays, WEEK, HOUR } from '../../domain/time/calendar.js';
import { chunksOf } from '../../domain/time/spans.js';
import {
  ALL_TIME,
  DAY,
  formatDuration,
  formatTime,
  type EpochSecond,
  type Span,
} from '../../domain/time/time.js';
import type { Windowing } from '../../domain/time/windowing.js';
import type { Place } from '../../domain/trip/records.js';
import { WEEKS } from '../../domain/unusual/detect.js';
import { CITY } from '../../domain/unusual/figures.js';
import { forecasters, type Recent } from '../../domain/unusual/forecast.js';
import { usualRides } from '../../domain/unusual/usual.js';
import { CAPS } from '../caps.js';
import { checkEdge, lengthOf } from './answer-windows.js';
import type { ForecastReply, ForecastRow } from './api/replies.js';
import { placesOf } from './groups/names.js';
import { ParameterError, type Question } from './question.js';
import { namedSpan } from './range.js';
import { reachOf, SETTLING_SECONDS } from './unusual/detections.js';
import { figuresOfWeeks, figuresReader, History } from './unusual/history.js';
import { edgesOf, type WindowSource } from './window-source.js';

/** `windows` is a week of five minutes, and `rows` a day of minutes in New York's zones. */
const MOST = { windows: 2_016, rows: 500_000 };
/** Ten weeks of windows are listed, which is too many of shorter ones. */
const LEAST_WINDOW_SECONDS = 60;

/** Reads `ahead`, in seconds. Each window will have so many rows. */
export function aheadOf({ ahead: text = '24h' }: Question, windowing: Windowing, rowsEach: number): number {
  const seconds = lengthOf('ahead', text);
  const stored = formatDuration(windowing.seconds);
  const tooShort = `a forecast needs windows of a minute or more, and these are of ${stored}`;
  if (windowing.seconds < LEAST_WINDOW_SECONDS) throw new ParameterError('ahead', tooShort);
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

/** The windows that a forecast is for. `asOf` ends the newest window that it may go by, or else is its own start. */
async function comingWindows(
  source: WindowSource,
  question: Question,
  rowsEach: number,
): Promise<{ windows: Span[]; asOf: EpochSecond }> {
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
  if (to !== undefined && to > asOf + WEEK) {
    const problem = `it is over ${formatDuration(WEEK)} after the data before it, which ends at ${formatTime(asOf)}`;
    throw new ParameterError('to', problem);
  }
  // As in `last`, whole days are the calendar's, which may have 23 or 25 hours.
  const end = ahead % DAY === 0 ? addDays(start, ahead / DAY, windowing.zone) : start + ahead;
  return { windows: windowing.over({ start, end }), asOf };
}

/** The forecast is scaled by, and its errors are measured in, this much of the past, where that has the weeks. */
const RECENT = { seconds: 2 * WEEK, leastSteps: 28, leastWeeks: WEEKS.least - 1 };
const WINDOWS_AT_ONCE = 24;

/** For each of the places, its rides and usual rides in each of the windows. */
async function seriesOf(
  source: WindowSource,
  history: History,
  windows: readonly Span[],
  places: readonly Place[],
): Promise<Recent[]> {
  const unknown = (): Float64Array => new Float64Array(windows.length).fill(NaN);
  const series = places.map(() => ({ rides: unknown(), usual: unknown() }));
  const read = figuresReader(source, { ridesOnly: true });
  for (const chunk of chunksOf([...windows.entries()], WINDOWS_AT_ONCE)) {
    const cases = chunk.map(([at, window]) => ({
      at,
      now: history.pastAt(window.start),
      weeks: history.weeksOf(window),
    }));
    const figuresOf = await read(cases.flatMap(({ now, weeks }) => [now].concat(...weeks)));
    for (const { at, now, weeks } of cases) {
      if (weeks.length < RECENT.leastWeeks) continue;
      const usualOf = usualRides(figuresOfWeeks(weeks, figuresOf));
      const figures = now && figuresOf(now);
      places.forEach((place, index) => {
        series[index].usual[at] = usualOf(place);
        series[index].rides[at] = figures?.rides(place) ?? NaN;
      });
    }
  }
  return series;
}

async function rowsOf(
  source: WindowSource,
  history: History,
  { recent, coming, step }: { recent: Span[]; coming: Span[]; step: number },
  places: readonly Place[],
): Promise<ForecastRow[]> {
  const series = await seriesOf(source, history, [...recent, ...coming], [CITY, ...places]);
  const [city, ...pasts] = series.map(({ rides, usual }) => ({
    rides: rides.subarray(0, recent.length),
    usual: usual.subarray(0, recent.length),
  }));
  const forecasterOf = forecasters(city, step);
  const each = places.map((place, index) => forecasterOf(place === CITY ? city : pasts[index]));
  const asOf = recent[recent.length - 1].end;
  return coming.flatMap(({ start, end }, at) => {
    const times = edgesOf({ start, end });
    const lead = Math.floor(((start + end) / 2 - asOf) / step);
    return places.map((place, index) => ({
      ...times,
      neighborhood: place === CITY ? null : source.names[place],
      ...each[index](series[index + 1].usual[recent.length + at], lead),
    }));
  });
}

/** Of windows shorter than an hour, the last of each hour stands for it. Oldest first. */
function recentBefore({ windowing }: WindowSource, asOf: EpochSecond, step: number): Span[] {
  const length = Math.max(RECENT.leastSteps, Math.ceil(RECENT.seconds / step));
  const middle = Math.floor(asOf - windowing.seconds / 2);
  return Array.from({ length }, (_, at) => windowing.at(middle - (length - 1 - at) * step));
}

function historyNote(weeks: number, lacking: number, windows: number): string {
  const which = lacking < windows ? ` for ${lacking} of ${windows} windows` : '';
  return `Too little history${which}: a forecast takes ${WEEKS.least} earlier weeks, and there ${weeks === 1 ? 'is' : 'are'} ${weeks}. Load earlier trips, or ask again when there are more.`;
}

/** The rides to expect in the coming windows, in the city and each neighborhood, or in those that are named. */
export async function forecast(source: WindowSource, question: Question): Promise<ForecastReply> {
  const places = placesOf(question.neighborhood, source.names) ?? [CITY, ...source.names.keys()];
  const { windows, asOf } = await comingWindows(source, question, places.length);
  const { seconds } = source.windowing;
  const step = seconds * Math.ceil(HOUR / seconds);
  const recent = recentBefore(source, asOf, step);
  const history = await History.of(
    source,
    { start: recent[0].start, end: windows[windows.length - 1].end },
    asOf,
  );

  const counts = windows.map((window) => history.weeksOf(window).length);
  const coming = windows.filter((_, at) => counts[at] >= WEEKS.least);
  const weeks = Math.min(...counts);
  const tooLittleHistory = windows.length - coming.length;
  const rows = coming.length > 0 ? await rowsOf(source, history, { recent, coming, step }, places) : [];
  return {
    rows: rows.slice(0, question.limit),
    asOf: history.entries.length > 0 ? formatTime(asOf) : null,
    weeks,
    tooLittleHistory,
    note: tooLittleHistory > 0 ? historyNote(weeks, tooLittleHistory, windows.length) : null,
  };
}
