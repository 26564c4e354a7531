import { UsageError } from '../../../domain/errors.js';
import { HOUR, parsePeriod } from '../../../domain/time/calendar.js';
import { DAY, formatDuration } from '../../../domain/time/time.js';
import { TimeZone } from '../../../domain/time/time-zone.js';
import { cutAlike, fitsDays, Windowing } from '../../../domain/time/windowing.js';
import type { PipelineSettings } from '../../../pipeline/ports/parts.js';
import { answerWindowsOf, lengthOf } from '../../../pipeline/query/answer-windows.js';
import { zoneOf } from '../../../pipeline/query/calendar-view.js';
import { shiftOf } from '../../../pipeline/query/comparison.js';
import { weekProfile } from '../../../pipeline/query/profile.js';
import { weekFilterOf } from '../../../pipeline/query/week-filter.js';
import { placesOf } from '../../../pipeline/query/names.js';
import { NO_LIMITS, ParameterError, type Question } from '../../../pipeline/query/question.js';
import { isOpenEnd, lastOf, namedSpan } from '../../../pipeline/query/range.js';
import { rank } from '../../../pipeline/query/ranking.js';
import { commonestRoutes } from '../../../pipeline/query/routes.js';
import { allStats } from '../../../pipeline/query/stats.js';
import { allTrips } from '../../../pipeline/query/trips/list-trips.js';
import { tripSortOf } from '../../../pipeline/query/trips/trip-selection.js';
import type { TripSource } from '../../../pipeline/query/trips/trip-source.js';
import type { WindowSource } from '../../../pipeline/query/window-source.js';
import { choose, flagFor, type Kind, type QuestionOptions } from '../../shared/question-flags.js';
import { marksTrends, printRoutes, printStats } from '../../shared/output/answers.js';
import { printProfile } from '../../shared/output/profile.js';
import { printRanking } from '../../shared/output/ranking.js';
import { printTrips } from '../../shared/output/trips.js';
import { printUnusual } from '../../shared/output/unusual.js';
import { unusualPage } from '../../../pipeline/query/unusual/unusual.js';
import { WATCHED_MEASURES } from '../../../domain/unusual/figures.js';
import type { MeasureName } from '../../../domain/totals/measures.js';
import { MEASURE_NAMES, sampleOf, slotsFor } from '../../../domain/totals/sums.js';
import {
  CSV_MEASURES,
  DEFAULT_SORTS,
  pickedMeasures,
  sortColumnOf,
} from '../../../pipeline/query/columns.js';
import type { Format } from '../../shared/output/rows.js';

export interface LocalAnswer {
  /** The windows that the source must be cut into: shorter than `--window` when the question needs that. */
  windowing: Windowing;
  /** Whether the source will be asked for drop-offs and routes. */
  withDetails: boolean;
  /** So many of the sums are needed. */
  slots: number;
  /** Whether the trips themselves will be asked for. */
  listsTrips: boolean;
  print(source: WindowSource, trips: TripSource): Promise<void>;
}

const BEFORE_ALL = '0001-01-01T00:00:00+18:00';

const commonDivisor = (a: number, b: number): number => (b === 0 ? Math.abs(a) : commonDivisor(b, a % b));

/** The longest windows from which a question can be answered exactly. Rows of statistics are never cut short. */
function storedSeconds(seconds: number, kind: Kind, question: Question, zone: TimeZone): number {
  const steps = [seconds];
  if (question.hop !== undefined) steps.push(lengthOf('hop', question.hop));
  if (question.days !== undefined) steps.push(DAY);
  if (kind === 'profile' || question.hours !== undefined) steps.push(HOUR);
  const times = namedSpan(question, zone);
  if (kind !== 'stats' && kind !== 'unusual') {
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
function measuresFor(kind: Kind, format: Format, question: Question): MeasureName[] {
  if (kind === 'trips') return [];
  const [picked, sort] = [pickedMeasures(question.columns), sortColumnOf(question.sort)];
  if (kind === 'unusual') return WATCHED_MEASURES;
  if (kind === 'routes' || (kind === 'stats' && !marksTrends(format, question)))
    return picked ?? CSV_MEASURES;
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
  {
    windowSeconds,
    calendar = TimeZone.UTC,
    label,
  }: Pick<PipelineSettings, 'windowSeconds' | 'calendar' | 'label'>,
  names: readonly string[],
): LocalAnswer {
  // Here --window is the setting, which every kind of answer has. Weeks and months are summed from days.
  const byCalendar = parsePeriod(options.window ?? '') !== undefined;
  const { kind, format, question: asked } = choose({ ...options, window: undefined }, undefined, byCalendar);
  if (kind === 'unusual' && byCalendar)
    throw new UsageError('--unusual takes windows of one length, such as --window 1d or 7d');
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
    if (!lastOf(question.last).windows && kind !== 'stats') question.window = undefined;
    weekFilterOf(question);
    if (question.compare !== undefined) shiftOf(question.compare, windowing);
    answerWindowsOf(question, windowing, NO_LIMITS);
    placesOf(question.neighborhood, names);
    if (kind === 'trips') tripSortOf(question.sort);
    measures = measuresFor(kind, format, question);
  } catch (error) {
    if (!(error instanceof ParameterError)) throw error;
    throw new UsageError(`${flagFor(error.parameter)}: ${error.problem}`, { cause: error });
  }
  const tz = windowing.zone.label;
  return {
    windowing,
    withDetails: kind === 'routes' || (kind !== 'trips' && question.by === 'dropoff'),
    slots: slotsFor(measures),
    listsTrips: kind === 'trips',
    async print(source, trips) {
      if (kind === 'trips')
        return printTrips(format, allTrips({ windows: source, trips }, question), question.sort);
      if (kind === 'stats')
        return printStats(
          format,
          allStats(source, { ...question, columns: measures.join() }),
          false,
          question,
        );
      if (kind === 'ranking') {
        const ranking = await rank(source, question, NO_LIMITS);
        return printRanking(format, { ...ranking, tz, label }, question);
      }
      if (kind === 'profile') {
        const profile = await weekProfile(source, question, NO_LIMITS);
        return printProfile(format, { ...profile, tz, label }, question);
      }
      if (kind === 'unusual') {
        const asked = { ...question, window: undefined };
        return printUnusual(format, asked, (page) => unusualPage(source, page, NO_LIMITS), Infinity);
      }
      const routes = await commonestRoutes(source, { limit: Infinity, ...question }, NO_LIMITS);
      return printRoutes(format, { ...routes, tz, label }, question);
    },
  };
}
