import { UsageError } from '../../../domain/errors.js';
import { HOUR, parsePeriod } from '../../../domain/time/calendar.js';
import { DAY, daysOf, formatDuration } from '../../../domain/time/time.js';
import { TimeZone } from '../../../domain/time/time-zone.js';
import { Windowing } from '../../../domain/time/windowing.js';
import type { PipelineSettings } from '../../../pipeline/ports/parts.js';
import { answerWindowsOf, lengthOf } from '../../../pipeline/query/answer-windows.js';
import { shiftOf } from '../../../pipeline/query/comparison.js';
import { weekProfile } from '../../../pipeline/query/profile.js';
import { weekFilterOf } from '../../../pipeline/query/week-filter.js';
import { placesOf } from '../../../pipeline/query/names.js';
import { NO_LIMITS, ParameterError, type Question } from '../../../pipeline/query/question.js';
import { namedSpan } from '../../../pipeline/query/range.js';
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
const QUARTER_HOUR = 900;

const commonDivisor = (a: number, b: number): number => (b === 0 ? a : commonDivisor(b, a % b));

/** The longest windows that begin at every hour of the zone's clocks, in the years that have taxi meters' records. */
function hourParts(zone: TimeZone): number {
  const offsets = Array.from({ length: 80 }, (_, half) =>
    zone.offsetAt(daysOf(2000 + (half >> 1), half % 2 ? 7 : 1, 1) * DAY),
  );
  return offsets.every((offset) => offset % HOUR === 0) ? HOUR : QUARTER_HOUR;
}

function storedSeconds(seconds: number, kind: Kind, question: Question, zone: TimeZone): number {
  const hop = question.hop === undefined ? seconds : lengthOf('hop', question.hop);
  const common = commonDivisor(seconds, hop);
  // Windows that begin at midnight but are not whole days need parts that meet midnight in any zone.
  if (zone !== TimeZone.UTC && hop % DAY === 0 && common % DAY !== 0)
    return commonDivisor(common, QUARTER_HOUR);
  const byHour = kind === 'profile' || question.hours !== undefined;
  if (!byHour && question.days === undefined) return common;
  return commonDivisor(common, !byHour && common % DAY === 0 ? DAY : hourParts(zone));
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
  { windowSeconds, zone, label }: Pick<PipelineSettings, 'windowSeconds' | 'zone' | 'label'>,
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
    windowing = new Windowing(storedSeconds(windowSeconds, kind, question, zone), zone);
    weekFilterOf(question);
    if (question.compare !== undefined) shiftOf(question.compare, windowing);
    namedSpan(question, answerWindowsOf(question, windowing, NO_LIMITS));
    placesOf(question.neighborhood, names);
    if (kind === 'trips') tripSortOf(question.sort);
    measures = measuresFor(kind, format, question);
  } catch (error) {
    if (!(error instanceof ParameterError)) throw error;
    throw new UsageError(`${flagFor(error.parameter)}: ${error.problem}`, { cause: error });
  }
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
        return printRanking(format, { ...ranking, label }, question);
      }
      if (kind === 'profile') {
        const profile = await weekProfile(source, question, NO_LIMITS);
        return printProfile(format, { ...profile, label }, question);
      }
      if (kind === 'unusual') {
        const asked = { ...question, window: undefined };
        return printUnusual(format, asked, (page) => unusualPage(source, page, NO_LIMITS), Infinity);
      }
      const routes = await commonestRoutes(source, { limit: Infinity, ...question }, NO_LIMITS);
      return printRoutes(format, { ...routes, label }, question);
    },
  };
}
