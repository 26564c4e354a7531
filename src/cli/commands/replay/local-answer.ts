import { UsageError } from '../../../domain/errors.js';
import { HOUR, parsePeriod } from '../../../domain/time/calendar.js';
import { TimeZone } from '../../../domain/time/time-zone.js';
import { DAY, formatDuration } from '../../../domain/time/time.js';
import { cutAlike, fitsDays, Windowing } from '../../../domain/time/windowing.js';
import type { MeasureName } from '../../../domain/totals/measures.js';
import { inUnits } from '../../../domain/totals/metric.js';
import { MEASURE_NAMES, sampleOf, slotsFor } from '../../../domain/totals/sums.js';
import { PLAIN_DISPLAY, type Units } from '../../../domain/trip/conventions.js';
import { WATCHED_MEASURES } from '../../../domain/unusual/figures.js';
import type { PipelineSettings } from '../../../pipeline/ports/parts.js';
import { answerWindowsOf, lengthOf } from '../../../pipeline/query/answer-windows.js';
import { ask, pagesOf, rowsAtOnce, type Page } from '../../../pipeline/query/api/questions.js';
import {
  CSV_MEASURES,
  DEFAULT_SORTS,
  pickedMeasures,
  sortColumnOf,
} from '../../../pipeline/query/columns.js';
import { shiftOf } from '../../../pipeline/query/comparison.js';
import { aheadOf } from '../../../pipeline/query/forecast.js';
import { groupingOf, type Grouping } from '../../../pipeline/query/groups/grouping.js';
import { placesOf } from '../../../pipeline/query/groups/names.js';
import { NO_LIMITS, SORTED_ROWS, type Question } from '../../../pipeline/query/question.js';
import { isOpenEnd, lastOf, namedSpan } from '../../../pipeline/query/range.js';
import { tripSortOf } from '../../../pipeline/query/trips/trip-columns.js';
import { weekFilterOf } from '../../../pipeline/query/week-filter.js';
import { zoneOf, type WindowSource } from '../../../pipeline/query/window-source.js';
import { PRINTERS, type PrintedKind as Kind } from '../../shared/output/answers.js';
import type { Format } from '../../shared/output/rows.js';
import { marksTrends } from '../../shared/output/stats.js';
import { aboutFlag, choose, type QuestionOptions } from '../../shared/question-flags.js';

export interface LocalAnswer {
  /** The windows that the source must be cut into: shorter than `--window` when the question needs that. */
  windowing: Windowing;
  /** Whether the source will be asked for drop-offs and routes. */
  withDetails: boolean;
  /** So many of the sums are needed. */
  slots: number;
  /** How its totals must be folded, if not by neighborhood alone. */
  grouping: Grouping | undefined;
  /** Whether the trips themselves will be asked for. */
  listsTrips: boolean;
  print(source: WindowSource): Promise<void>;
}

const BEFORE_ALL = '0001-01-01T00:00:00+18:00';

/** These hold each window against earlier ones, so they take the windows as `--window` cuts them. */
const goesByUsual = (kind: Kind): boolean => kind === 'unusual' || kind === 'forecast';

const commonDivisor = (a: number, b: number): number => (b === 0 ? Math.abs(a) : commonDivisor(b, a % b));

/** The longest windows from which a question can be answered exactly. Rows of statistics are never cut short. */
function storedSeconds(seconds: number, kind: Kind, question: Question, zone: TimeZone): number {
  const steps = [seconds];
  if (question.hop !== undefined) steps.push(lengthOf('hop', question.hop));
  if (question.days !== undefined) steps.push(DAY);
  if (kind === 'profile' || question.hours !== undefined) steps.push(HOUR);
  const times = namedSpan(question, zone);
  if (kind !== 'stats' && !goesByUsual(kind)) {
    const edges = times ? [times.start, times.end].filter((edge) => !isOpenEnd(edge)) : [];
    const windows = new Windowing(seconds, zone);
    if (edges.some((edge) => windows.at(edge).start !== edge) || (edges.length > 0 && question.compare))
      steps.push(DAY, ...edges.map((edge) => zone.clockAt(edge)));
    if (question.compare !== undefined)
      steps.push(parsePeriod(question.compare) ? DAY : lengthOf('compare', question.compare));
    const last = lastOf(question.last);
    if (!last.windows) steps.push(last.seconds ?? DAY);
  }
  const common = steps.reduce(commonDivisor);
  if (common === seconds && steps.length === 1) return seconds;
  // Windows that follow the clock and windows that align to the epoch need parts that suit both.
  if (
    [common, ...steps.slice(0, question.hop === undefined ? 1 : 2)].every(fitsDays) ||
    zone === TimeZone.UTC
  )
    return common;
  const shared = [HOUR, HOUR / 4].find((length) => cutAlike(length, zone, TimeZone.UTC)) ?? 1;
  return commonDivisor(common, shared);
}

/** What an answer shows, or needs in order to rank. */
function measuresFor(kind: Kind, format: Format, question: Question, units: Units): MeasureName[] {
  if (kind === 'trips') return [];
  const picked = pickedMeasures(question.columns);
  const sort = sortColumnOf(question.sort);
  if (goesByUsual(kind)) return WATCHED_MEASURES;
  if (kind === 'routes' || (kind === 'stats' && !marksTrends(format, question)))
    return picked ?? CSV_MEASURES.map((name) => (format === 'table' ? inUnits(name, units) : name));
  if (format !== 'csv' || question.compare !== undefined) return MEASURE_NAMES;
  const sorts = sort === undefined ? DEFAULT_SORTS : sort === 'neighborhood' ? [] : [sort];
  return [...(picked ?? []), ...sorts, ...sorts.map(sampleOf)];
}

/**
 * Checks the question flags of `replay`, so that a mistake shows before any file is read, and
 * returns the way to print their answer: over all windows unless a range is named, with no limits.
 */
export function prepareAnswer(
  options: QuestionOptions,
  { windowSeconds, calendar = TimeZone.UTC }: Pick<PipelineSettings, 'windowSeconds' | 'calendar'>,
  names: readonly string[],
  display = PLAIN_DISPLAY,
): LocalAnswer {
  // Here --window is the setting, which every kind of answer has. Weeks and months are summed from days.
  const byCalendar = parsePeriod(options.window ?? '') !== undefined;
  const { kind, format, question: asked } = choose({ ...options, window: undefined }, undefined, byCalendar);
  if (goesByUsual(kind) && byCalendar)
    throw new UsageError(`--${kind} takes windows of one length, such as --window 1d or 7d`);
  const question: Question = {
    ...((asked.last ?? asked.to) === undefined && { from: BEFORE_ALL }),
    ...asked,
    window: byCalendar ? options.window : formatDuration(windowSeconds),
  };
  let windowing: Windowing;
  let measures: MeasureName[];
  try {
    const zone = question.tz === undefined ? calendar : zoneOf(question.tz);
    windowing = new Windowing(storedSeconds(windowSeconds, kind, question, zone), zone);
    // Only a count of windows needs their length, in an answer that has no row for each.
    if (goesByUsual(kind) || (!lastOf(question.last).windows && kind !== 'stats'))
      question.window = undefined;
    weekFilterOf(question);
    if (question.compare !== undefined) shiftOf(question.compare, windowing);
    answerWindowsOf(question, windowing);
    placesOf(question.neighborhood, names);
    if (kind === 'forecast') aheadOf(question, windowing, question.neighborhood?.length ?? names.length + 1);
    if (kind === 'trips') tripSortOf(question.sort);
    measures = measuresFor(kind, format, question, display.units);
  } catch (error) {
    throw aboutFlag(error);
  }
  return {
    windowing,
    withDetails: kind === 'routes' || (kind !== 'trips' && question.by === 'dropoff'),
    slots: slotsFor(measures),
    grouping: kind === 'trips' ? undefined : groupingOf(question, names),
    listsTrips: kind === 'trips',
    print(source) {
      const asked = kind === 'stats' ? { ...question, columns: measures.join() } : question;
      const pageOf = (page: Question): Promise<Page> => ask({ ...source, limits: NO_LIMITS }, kind, page);
      const pages = pagesOf(pageOf, asked, rowsAtOnce(kind, question, SORTED_ROWS.replay));
      return PRINTERS[kind].print(format, pages, question, { live: false, ...display });
    },
  };
}
