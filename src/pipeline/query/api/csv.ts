import { quoteCsv } from '../../../domain/messages/csv.js';
import { spelledWith, type Question } from '../question.js';
import type { ProfileRow, RankingRow, RouteRow, StatsRow } from './replies.js';
import type { ForecastRow } from './forecast-reply.js';
import type { UnusualRow } from './unusual-reply.js';
import { MEASURES, type Measures } from '../../../domain/totals/measures.js';
import { hasInterval } from '../../../domain/totals/noise.js';
import { CSV_MEASURES, nameColumnOf, pickedMeasures, type NameColumn } from '../columns.js';
import { TRIP_COLUMNS, TRIP_COLUMN_NAMES } from '../trips/trip-columns.js';
import type { TripRow } from '../trips/trip-schemas.js';

/**
 * A field of a row, and how it is written: with so many decimals, as it is, or as a user's text. It may lie
 * `within` a member of the row, whose name then begins its heading.
 */
export type Column<Row> =
  | readonly [field: keyof Row & string, form: Form]
  | readonly [field: string, form: Form, within: keyof Row & string];

type Form = 0 | 2 | 4 | 'time' | 'name';

export const measureColumns = (columns?: string): (readonly [keyof Measures, Form])[] =>
  (pickedMeasures(columns) ?? CSV_MEASURES).map((name) => [name, MEASURES[name].formula.decimals]);

function nameColumns(by: Question['by']): (readonly [NameColumn, Form])[] {
  const column = nameColumnOf({ by });
  return column ? [[column, 'name']] : [];
}

export const statsColumns = ({ by, columns }: Question = {}): Column<StatsRow>[] => [
  ['windowStart', 'time'],
  ['windowEnd', 'time'],
  ...nameColumns(by),
  ...measureColumns(columns),
];

export function rankingColumns({ by, columns, compare }: Question = {}): Column<RankingRow>[] {
  const measures = measureColumns(columns);
  const compared = compare === undefined ? [] : measures;
  return [
    ['rank', 0],
    ...nameColumns(by),
    ...measures,
    ...compared.map(([field, form]) => [field, form, 'previous'] as const),
    ...compared
      .filter(([field]) => field === 'rides' || hasInterval(field))
      .map(([field]) => [field, 'name', 'change'] as const),
  ];
}

export const profileColumns = ({ columns }: Question): Column<ProfileRow>[] => [
  ['day', 'name'],
  ['hour', 0],
  ...measureColumns(columns),
  ['dates', 0],
  ['ridesPerDate', 4],
];

export const ROUTE_COLUMNS: readonly Column<RouteRow>[] = [
  ['pickup', 'name'],
  ['dropoff', 'name'],
  ['rides', 0],
];

export const UNUSUAL_COLUMNS: readonly Column<UnusualRow>[] = [
  ['windowStart', 'time'],
  ['windowEnd', 'time'],
  ['neighborhood', 'name'],
  ['measure', 'name'],
  ['value', 4],
  ['usual', 4],
  ['score', 2],
];

export const FORECAST_COLUMNS: readonly Column<ForecastRow>[] = [
  ['windowStart', 'time'],
  ['windowEnd', 'time'],
  ['neighborhood', 'name'],
  ['rides', 2],
  ['ridesLow', 0],
  ['ridesHigh', 0],
];

const CSV_FORMS = { time: 'time', place: 'name', hundredths: 2, whole: 0, code: 'name' } as const;

export const TRIP_CSV: readonly Column<TripRow>[] = TRIP_COLUMN_NAMES.map((name) => [
  name,
  CSV_FORMS[TRIP_COLUMNS[name].kind],
]);

/**
 * An apostrophe keeps a spreadsheet from running a name as a formula. CSV often ends on a
 * terminal, through `curl` or `head`, so of the control characters only tab and line feed stay.
 */
function csvName(name: string): string {
  const inert = name.replace(
    /[^\P{Cc}\t\n]|[\u202A-\u202E\u2066-\u2069]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return quoteCsv(/^\s*[=+\-@]|^[\t\r]/.test(name) ? `'${inert}` : inert);
}

export const csvHeader = <Row>(columns: readonly Column<Row>[]): string =>
  `${columns.map(([field, , within]) => (within ? `${within}_` : '') + spelledWith('_', field)).join(',')}\n`;

export function csvLines<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string {
  let text = '';
  for (const row of rows) {
    const fields = columns.map(([field, form, within]) => {
      const value = ((within ? row[within] : row) as Record<string, string | number | null>)[field];
      if (typeof value === 'string') return form === 'name' ? csvName(value) : value;
      return value?.toFixed(form as number) ?? '';
    });
    text += `${fields.join(',')}\n`;
  }
  return text;
}
