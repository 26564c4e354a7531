import { digestText } from '../../../domain/binary/digest.js';
import { ALL_TIME, type Span } from '../../../domain/time/time.js';
import type { Place } from '../../../domain/trip/records.js';
import { answerWindowsOf } from '../answer-windows.js';
import { withoutZone } from '../calendar-view.js';
import { named } from '../columns.js';
import { placesOf } from '../names.js';
import { NO_LIMITS, ParameterError, type Question } from '../question.js';
import { namedSpan, spanOf } from '../range.js';
import { filtered, weekFilterOf, type WeekFilter } from '../week-filter.js';
import type { WindowSource } from '../window-source.js';
import { TRIP_COLUMNS, TRIP_SORTS, type TripSort } from './trip-columns.js';
import type { Mark } from './trip-order.js';

/** The trips that a question asks for, and how far earlier pages came. A cursor is this, as text. */
export interface TripSelection {
  span: Span;
  filter: WeekFilter;
  places: Place[] | undefined;
  by: 'pickup' | 'dropoff';
  sort: TripSort;
  order: 'asc' | 'desc';
  /** The part of the span that may hold trips of later pages. */
  rest: Span;
  after: Mark | undefined;
}

const CURSOR_VERSION = 't1';
const NOTHING: Span = { start: 0, end: 0 };

export const tripSortOf = (text = 'pickupTime'): TripSort => named('sort', text, TRIP_SORTS);

const usualOrder = (sort: TripSort): TripSelection['order'] =>
  sort !== 'tipPerMile' && ['time', 'place', 'code'].includes(TRIP_COLUMNS[sort].kind) ? 'asc' : 'desc';

/** Makes a cursor that was cut or mistyped fail, where it might have named another trip. */
const checkOf = (body: string): string => digestText(body).slice(0, 6);

// A report lists trips in the browser, which has no `Buffer`.
const toBase64Url = (text: string): string =>
  btoa(String.fromCharCode(...new TextEncoder().encode(text)))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '');

const fromBase64Url = (body: string): string =>
  new TextDecoder().decode(
    Uint8Array.from(atob(body.replaceAll('-', '+').replaceAll('_', '/')), (char) => char.charCodeAt(0)),
  );

export function tripCursorOf(selection: TripSelection): string {
  const body = toBase64Url(JSON.stringify(selection));
  return [CURSOR_VERSION, body, checkOf(body)].join('.');
}

const isSpan = ({ start, end }: Span): boolean =>
  [start, end].every((time) => Number.isInteger(time) && time >= ALL_TIME.start && time <= ALL_TIME.end);

function readCursor(cursor: string, names: readonly string[]): TripSelection {
  try {
    const body = cursor.split('.')[1];
    const read = JSON.parse(fromBase64Url(body)) as TripSelection;
    const { span, rest, filter, places = [], sort, after } = read;
    const valid =
      cursor === [CURSOR_VERSION, body, checkOf(body)].join('.') &&
      [span, rest].every(isSpan) &&
      places.every((place) => place in names) &&
      filter.days > 0 &&
      TRIP_SORTS.includes(sort) &&
      (after === undefined || Array.isArray(after[0][1]));
    if (valid) return read;
  } catch {
    // Whatever cannot be read gets the same answer as what is not valid.
  }
  throw new ParameterError('cursor', 'it is not the `next` of an earlier list of trips from this app');
}

export async function selectTrips(source: WindowSource, question: Question): Promise<TripSelection> {
  const grid = answerWindowsOf(question, source.windowing, NO_LIMITS);
  const places = placesOf(question.neighborhood, source.names);
  const sort = tripSortOf(question.sort);
  const filter = weekFilterOf(question);
  const times = namedSpan(question, source.windowing.zone);
  if (question.cursor === undefined) {
    const span = times ?? (await spanOf(filtered(source, filter), question, grid)) ?? NOTHING;
    const { by = 'pickup', order = usualOrder(sort) } = question;
    return { span, filter, places, by, sort, order, rest: span, after: undefined };
  }
  // A cursor holds its whole question. Parameters beside it may repeat that question, but not change it.
  const pinned = readCursor(withoutZone(question.cursor), source.names);
  const agrees: { [Name in keyof Question]: boolean } = {
    from: times?.start === pinned.span.start,
    to: times?.end === pinned.span.end,
    days: filter.days === pinned.filter.days,
    hours: filter.hours === pinned.filter.hours,
    neighborhood: places?.join() === pinned.places?.join(),
    by: question.by === pinned.by,
    sort: sort === pinned.sort,
    order: question.order === pinned.order,
  };
  const changed = (Object.keys(agrees) as (keyof Question)[]).find(
    (name) => question[name] !== undefined && !agrees[name],
  );
  if (changed) throw new ParameterError('cursor', `it belongs to a request with another \`${changed}\``);
  return pinned;
}
