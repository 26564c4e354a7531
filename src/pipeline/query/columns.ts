import type { MeasureName } from '../../domain/totals/measures.js';
import { ALL_MEASURE_NAMES, isMedian, MEASURE_NAMES } from '../../domain/totals/sums.js';
import { refuse, type Question } from './question.js';

export type SortColumn = MeasureName | 'neighborhood';
const NAME_COLUMNS = ['neighborhood', 'vendor', 'payment'] as const;
export const SORT_COLUMNS = [...ALL_MEASURE_NAMES, ...NAME_COLUMNS];

export type NameColumn = (typeof NAME_COLUMNS)[number];

/** The column that names a row. With `by=all` there is none. */
export const nameColumnOf = ({ by }: Pick<Question, 'by'>): NameColumn | undefined =>
  by === 'all' ? undefined : by === 'vendor' || by === 'payment' ? by : 'neighborhood';

/** The member that names a row. */
export function rowName(question: Question, name: string): { neighborhood: string } {
  const column = nameColumnOf(question);
  return (column ? { [column]: name } : {}) as { neighborhood: string };
}

/** Scripts rely on a CSV having exactly these, unless `columns` asks for others. */
export const CSV_MEASURES = MEASURE_NAMES.slice(0, MEASURE_NAMES.indexOf('cardTipPerMile') + 1);

/** Takes a name as JSON, CSV or a flag would spell it. */
export function named<Name extends string>(parameter: string, text: string, names: readonly Name[]): Name {
  const letters = text.replace(/[\s_-]/g, '').toLowerCase();
  return (
    names.find((name) => name.toLowerCase() === letters) ??
    refuse(parameter, text, `one of ${names.join(', ')}`)
  );
}

/** A ranking goes by the first of these that its range has. Meters record no cash tip, so the fair one is by card. */
export const DEFAULT_SORTS = ['cardTipPerMile', 'tipPerMile'] as const;

/** `neighborhood` stands for the name of a row, whatever its column is called. */
export function sortColumnOf(text: string | undefined): SortColumn | undefined {
  if (text === undefined) return undefined;
  const column = named('sort', text, SORT_COLUMNS);
  return column === 'vendor' || column === 'payment' ? 'neighborhood' : column;
}

export const sortMeasureOf = (text: string): MeasureName => named('sort', text, ALL_MEASURE_NAMES);

/** The measures that `columns` picks, each once. */
export const pickedMeasures = (columns: string | undefined): MeasureName[] | undefined =>
  columns === undefined
    ? undefined
    : [...new Set(columns.split(',').map((text) => named('columns', text, ALL_MEASURE_NAMES)))];

/** The medians that a question shows or sorts by. */
export function mediansOf({ columns, sort }: Question): MeasureName[] {
  const picked: unknown[] = [...(pickedMeasures(columns) ?? []), sortColumnOf(sort)];
  return ALL_MEASURE_NAMES.filter((name) => isMedian(name) && picked.includes(name));
}

/** The measures of a reply's `total`, whatever its rows show. */
export const totalMeasures = (question: Question): MeasureName[] => [
  ...MEASURE_NAMES,
  ...mediansOf(question),
];

/** The measures of a row in JSON. */
export const shownMeasures = (question: Question): MeasureName[] =>
  pickedMeasures(question.columns) ?? totalMeasures(question);
