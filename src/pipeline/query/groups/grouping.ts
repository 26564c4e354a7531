// The parameters `by`, `vendor` and `payment`: which trips a question counts, and in which rows.
import { UNKNOWN } from '../../../domain/geo/locator.js';
import { pickupPlaceOf, type GroupOf, type Trips } from '../../../domain/totals/fold.js';
import type { MeasureName } from '../../../domain/totals/measures.js';
import type { End } from '../../../domain/totals/totals.js';
import { FIELD } from '../../../domain/trip/packed-fields.js';
import type { Place } from '../../../domain/trip/records.js';
import { canonical } from '../../../domain/trip/trip-key.js';
import { mediansOf, nameColumnOf } from '../columns.js';
import { ParameterError, type Question } from '../question.js';
import { TRIP_COLUMNS } from '../trips/trip-columns.js';
import { placesOf } from './names.js';

/** The stored fields that are groups and filters. */
const CODES = ['vendor', 'payment'] as const;

type Code = (typeof CODES)[number];

export interface Grouping {
  /** What each group is called. A vendor or a payment type joins the list when its first trip is met. */
  names: readonly string[];
  groupOf: GroupOf;
  medians: readonly MeasureName[];
}

/** Works out a value once for each code that trips have. An absent code is `Unknown`. */
function byCode<Value>(field: Code, valueOf: (code: string) => Value): (trips: Trips, at: number) => Value {
  const { word: offset } = FIELD[field];
  const known = new Map<number | string, Value>();
  return ({ words, texts }, at) => {
    const word = words[at + offset];
    // The word of a long text differs from one set of trips to another.
    const key = word < 0 ? texts.textOf(word) : word;
    let value = known.get(key);
    if (value === undefined) known.set(key, (value = valueOf(texts.textOf(word) || UNKNOWN)));
    return value;
  };
}

/** Whether `vendor` and `payment` keep a trip. Given the `names` of the places, `neighborhood` must keep its `end` too. */
export function tripFilterOf(
  question: Question,
  names?: readonly string[],
  end: End = 'pickup',
): (trips: Trips, at: number) => boolean {
  const tests = CODES.flatMap((field) => {
    const wanted = question[field]?.map(canonical);
    return wanted ? [byCode(field, (code) => wanted.includes(canonical(code)))] : [];
  });
  const places = new Set<unknown>(names && placesOf(question.neighborhood, names));
  if (places.size > 0) tests.unshift((trips, at) => places.has(TRIP_COLUMNS[end].read(trips, at)));
  return (trips, at) => {
    for (const keeps of tests) if (!keeps(trips, at)) return false;
    return true;
  };
}

export const isByPlace = (question: Question): boolean => nameColumnOf(question) === 'neighborhood';

/** Whether the stored sums, which are by neighborhood, cannot give even the counts of a question. */
export const needsCodes = (question: Question): boolean =>
  CODES.some((field) => question.by === field || question[field] !== undefined);

/** The rows that `neighborhood` keeps. Where rows are not neighborhoods, it keeps trips instead. */
export const rowsWanted = (question: Question, names: readonly string[]): Place[] | undefined =>
  isByPlace(question) ? placesOf(question.neighborhood, names) : undefined;

function groupsOf({ by }: Question, places: readonly string[], most: number): Omit<Grouping, 'medians'> {
  if (by === 'all') return { names: ['all'], groupOf: () => 0 };
  if (by !== 'vendor' && by !== 'payment') return { names: places, groupOf: pickupPlaceOf };
  const names: string[] = [];
  const groupOf = byCode(by, (code) => {
    if (names.length < most) return names.push(code) - 1;
    const problem = `the range has more than ${most.toLocaleString('en-US')} values of ${by}`;
    throw new ParameterError('by', `${problem}; name some with ${by}=, or group the Parquet export of trips`);
  });
  return { names, groupOf };
}

/** How to fold trips for a question. Undefined where the usual totals by neighborhood answer it. */
export function groupingOf(
  question: Question,
  places: readonly string[],
  mostGroups = Infinity,
): Grouping | undefined {
  const medians = mediansOf(question);
  if (isByPlace(question) && !needsCodes(question) && medians.length === 0) return undefined;
  const { names, groupOf } = groupsOf(question, places, mostGroups);
  const keeps = tripFilterOf(question, isByPlace(question) ? undefined : places);
  return { names, medians, groupOf: (trips, at) => (keeps(trips, at) ? groupOf(trips, at) : -1) };
}
