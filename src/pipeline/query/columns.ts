import type { MeasureName } from '../../domain/totals/measures.js';
import { MEASURE_NAMES } from '../../domain/totals/sums.js';
import { ParameterError, quoted } from './question.js';

export type SortColumn = MeasureName | 'neighborhood';
export const SORT_COLUMNS: readonly SortColumn[] = [...MEASURE_NAMES, 'neighborhood'];

/** Scripts rely on a CSV having exactly these, unless `columns` asks for others. */
export const CSV_MEASURES = MEASURE_NAMES.slice(0, MEASURE_NAMES.indexOf('cardTipPerMile') + 1);

/** Takes a name as JSON, CSV or a flag would spell it. */
export function named<Name extends string>(parameter: string, text: string, names: readonly Name[]): Name {
  const letters = text.replace(/[\s_-]/g, '').toLowerCase();
  const found = names.find((name) => name.toLowerCase() === letters);
  if (found) return found;
  throw new ParameterError(parameter, `${quoted(text)} is not one of ${names.join(', ')}`);
}

/** A ranking goes by the first of these that its range has. Meters record no cash tip, so the fair one is by card. */
export const DEFAULT_SORTS = ['cardTipPerMile', 'tipPerMile'] as const;

export const sortColumnOf = (text: string | undefined): SortColumn | undefined =>
  text === undefined ? undefined : named('sort', text, SORT_COLUMNS);

export const sortMeasureOf = (text: string): MeasureName => named('sort', text, MEASURE_NAMES);

/** The measures that `columns` picks, each once. */
export const pickedMeasures = (columns: string | undefined): MeasureName[] | undefined =>
  columns === undefined
    ? undefined
    : [...new Set(columns.split(',').map((text) => named('columns', text, MEASURE_NAMES)))];
