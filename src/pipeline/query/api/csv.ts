import { quoteCsv } from '../../../domain/messages/csv.js';
import { MEASURES, type Measures } from '../../../domain/totals/measures.js';
import { hasInterval } from '../../../domain/totals/noise.js';
import { escapeOf } from '../../../domain/words.js';
import { CSV_MEASURES, nameColumnOf, pickedMeasures, type NameColumn } from '../columns.js';
import { spelledWith, type Question } from '../question.js';
import { TRIP_COLUMNS, TRIP_COLUMN_NAMES } from '../trips/trip-columns.js';
import type {
  ProfileRow,
  RankingRow,
  RouteRow,
  StatsRow,
  ForecastRow,
  UnusualRow,
  TripRow,
} from './replies.js';

/**
 * A field of a row, and how it is written: with so many decimals, as it is, or as a user's text. It may lie
 * `within` a member of the row, whose name then begins its heading.
 */
export type Column<Row> =
  | readonly [field: keyof Row & string, form: Form]
  | readonly [field: string, form: Form, within: keyof Row & string];

type Form = 0 | 2 | 4 | 'time' | 'name';

const EDGES = (['windowStart', 'windowEnd'] as const).map((edge) => [edge, 'time'] as const);

export const measureColumns = (columns?: string): (readonly [keyof Measures, Form])[] =>
  (pickedMeasures(columns) ?? CSV_MEASURES).map((name) => [name, MEASURES[name].formula.decimals]);

function nameColumns(by: Question['by']): (readonly [NameColumn, Form])[] {
  const column = nameColumnOf({ by });
  return column ? [[column, 'name']] : [];
}

export const statsColumns = ({ by, columns }: Question = {}): Column<StatsRow>[] => [
  ...EDGES,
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
  ...EDGES,
  ['neighborhood', 'name'],
  ['measure', 'name'],
  ['value', 4],
  ['usual', 4],
  ['score', 2],
];

export const FORECAST_COLUMNS: readonly Column<ForecastRow>[] = [
  ...EDGES,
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
  const inert = name.replace(/[^\P{Cc}\t\n]|[\u202A-\u202E\u2066-\u2069]/gu, escapeOf);
  return quoteCsv(/^\s*[=+\-@]|^[\t\r]/.test(name) ? `'${inert}` : inert);
}

export const csvHeader = <Row>(columns: readonly Column<Row>[]): string =>
  `${columns.map(([field, , within]) => (within ? `${within}_` : '') + spelledWith('_', field)).join(',')}\n`;

const SCALES = { 0: 1, 2: 100, 4: 10_000 };
const PAIRS = Array.from({ length: 100 }, (_, pair) => String(pair).padStart(2, '0'));

/** What `toFixed` gives, which is slow. Most values have been rounded to their decimals already. */
function fixed(value: number, decimals: 0 | 2 | 4): string {
  const scale = SCALES[decimals];
  const steps = Math.round(value * scale);
  if (!(steps >= 0 && steps < 2 ** 31 && steps / scale === value)) return value.toFixed(decimals);
  const fraction = (steps | 0) % scale;
  const whole = String(((steps - fraction) / scale) | 0);
  if (decimals === 0) return whole;
  return `${whole}.${decimals === 4 ? PAIRS[(fraction / 100) | 0] : ''}${PAIRS[fraction % 100]}`;
}

export function csvLines<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string {
  const names = new Map<string, string>();
  let text = '';
  for (const row of rows) {
    for (let at = 0; at < columns.length; at++) {
      const [field, form, within] = columns[at];
      let value = ((within ? row[within] : row) as Record<string, string | number | null>)[field] ?? '';
      if (typeof value === 'number') value = fixed(value, typeof form === 'number' ? form : 0);
      else if (form === 'name') {
        if (!names.has(value)) names.set(value, csvName(value));
        value = names.get(value) as string;
      }
      text += at === 0 ? value : `,${value}`;
    }
    text += '\n';
  }
  return text;
}
