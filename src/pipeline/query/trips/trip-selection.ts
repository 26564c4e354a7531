import type { Span } from '../../../domain/time/time.js';
import type { Place } from '../../../domain/trip/records.js';
import { answerWindowsOf } from '../answer-windows.js';
import { named } from '../columns.js';
import { isSpan, readCursor } from '../cursor.js';
import { tripFilterOf } from '../groups/grouping.js';
import { placesOf } from '../groups/names.js';
import { NO_LIMITS, type Question } from '../question.js';
import { namedSpan, spanOf } from '../range.js';
import { NOTHING } from '../selection.js';
import { filtered, weekFilterOf, type WeekFilter } from '../week-filter.js';
import type { End } from '../../../domain/totals/totals.js';
import { endOf, type WindowSource } from '../window-source.js';
import { TRIP_COLUMNS, TRIP_SORTS, type TripSort } from './trip-columns.js';
import type { Mark } from './trip-order.js';
import type { Trips } from './trip-source.js';

/** The trips that a question asks for, and how far earlier pages came. */
export interface TripSelection {
  span: Span;
  filter: WeekFilter;
  places: Place[] | undefined;
  /** Whether `vendor` and `payment` keep a trip. */
  passes: (trips: Trips, at: number) => boolean;
  by: End;
  sort: TripSort;
  order: 'asc' | 'desc';
  /** The part of the span that may hold trips of later pages. */
  rest: Span;
  after: Mark | undefined;
}

export const tripSortOf = (text = 'pickupTime'): TripSort => named('sort', text, TRIP_SORTS);

const usualOrder = (sort: TripSort): TripSelection['order'] =>
  sort !== 'tipPerMile' && ['time', 'place', 'code'].includes(TRIP_COLUMNS[sort].kind) ? 'asc' : 'desc';

type Progress = Pick<TripSelection, 'rest' | 'after'>;

const isProgress = ({ rest, after }: Progress): boolean =>
  isSpan(rest) && (after === undefined || Array.isArray(after[0][1]));

export async function selectTrips(source: WindowSource, question: Question): Promise<TripSelection> {
  const grid = answerWindowsOf(question, source.windowing, NO_LIMITS);
  const places = placesOf(question.neighborhood, source.names);
  const sort = tripSortOf(question.sort);
  const filter = weekFilterOf(question);
  const pinned = question.cursor ? readCursor(question.cursor, isProgress) : undefined;
  const span =
    pinned?.span ??
    namedSpan(question, source.windowing.zone) ??
    (await spanOf(filtered(source, filter), question, grid)) ??
    NOTHING;
  const by = endOf(question);
  const { order = usualOrder(sort) } = question;
  const { rest, after } = pinned?.after ?? { rest: span };
  return { span, filter, places, passes: tripFilterOf(question), by, sort, order, rest, after };
}
