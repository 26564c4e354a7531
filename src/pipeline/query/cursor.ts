// A cursor is a list of numbers in base 36. Version 1 has no calendar, days, hours or columns, and is still
// what a question without those gets.
import type { Period } from '../../domain/time/calendar.js';
import type { EpochSecond, Span } from '../../domain/time/time.js';
import type { MeasureName } from '../../domain/totals/measures.js';
import { MEASURE_NAMES } from '../../domain/totals/sums.js';
import type { Place } from '../../domain/trip/records.js';
import { withoutZone } from './calendar-view.js';
import { ParameterError, type Question } from './question.js';
import { WHOLE_WEEK, type WeekFilter } from './week-filter.js';

/** A row's key. Rows are in the order of their keys, so new data cannot shift a page's edge. */
export interface RowKey {
  start: EpochSecond;
  place: Place;
}

export interface Cursor {
  grid: { seconds: number; hop: number; period: Period | undefined };
  span: Span;
  filter: WeekFilter;
  places: Place[] | undefined;
  state: Question['state'];
  measures: MeasureName[] | undefined;
  /** The rows up to this one were on earlier pages. */
  after: RowKey;
}

const STATES = [undefined, 'open', 'closed'] as const;
const WEEKS = -1;
const LEFT_OUT_OF_VERSION_1 = [0, WHOLE_WEEK.days, WHOLE_WEEK.hours, 0];

export const wrongCursor = (): ParameterError =>
  new ParameterError('cursor', 'it is not the `next` of an earlier reply from this app');

/** Makes a cursor that was cut or mistyped fail, where it might have named another row. */
const checkOf = (numbers: number[]): number =>
  [...numbers.join()].reduce((check, char) => (check * 31 + char.charCodeAt(0)) % 1_000_003, 7);

export function writeCursor({
  grid,
  span,
  filter,
  places = [],
  state,
  measures = [],
  after,
}: Cursor): string {
  const more = [
    ...[grid.period === 'week' ? WEEKS : (grid.period ?? 0), filter.days, filter.hours, measures.length],
    ...measures.map((name) => MEASURE_NAMES.indexOf(name)),
  ];
  const version = more.join() === LEFT_OUT_OF_VERSION_1.join() ? 1 : 2;
  const numbers = [
    ...[version, span.start, span.end, after.start, after.place, grid.seconds, grid.hop],
    ...[STATES.indexOf(state), ...(version === 1 ? [] : more), ...places],
  ];
  return [...numbers, checkOf(numbers)].map((number) => number.toString(36)).join('_');
}

export function readCursor(cursor: string): Cursor {
  const numbers = withoutZone(cursor)
    .split('_')
    .map((text) => (/^-?[0-9a-z]{1,8}$/.test(text) ? parseInt(text, 36) : NaN));
  const check = numbers.pop();
  const [version, start, end, afterStart, place, seconds, hop, state, ...more] = numbers;
  const [period, days, hours, count, ...rest] = version === 1 ? [...LEFT_OUT_OF_VERSION_1, ...more] : more;
  const [picked, places] = [rest.slice(0, count), rest.slice(count)];
  const valid =
    !numbers.includes(NaN) &&
    check === checkOf(numbers) &&
    (version === 1 || version === 2) &&
    state in STATES &&
    days > 0 &&
    hours > 0 &&
    picked.length === count &&
    picked.every((each) => each in MEASURE_NAMES) &&
    places.every((each, at) => each > (places[at - 1] ?? -1));
  if (!valid) throw wrongCursor();
  return {
    grid: { seconds, hop, period: period === WEEKS ? 'week' : period || undefined },
    span: { start, end },
    filter: { days, hours },
    places: places.length > 0 ? places : undefined,
    state: STATES[state],
    measures: count > 0 ? picked.map((each) => MEASURE_NAMES[each]) : undefined,
    after: { start: afterStart, place },
  };
}

/** A question's `columns`, which may have come in its cursor. */
export const columnsOf = ({ columns, cursor }: Question): string | undefined =>
  columns ?? (cursor === undefined ? undefined : readCursor(cursor).measures?.join());
