import type { Page } from '../../../pipeline/query/api/questions.js';
import { inUnits } from '../../../domain/totals/metric.js';
import { parsePeriod } from '../../../domain/time/calendar.js';
import type { MeasureName } from '../../../domain/totals/measures.js';
import { changeInRatio, hasInterval } from '../../../domain/totals/noise.js';
import { statsColumns } from '../../../pipeline/query/api/csv.js';
import type { StatsRow } from '../../../pipeline/query/api/replies.js';
import { pickedMeasures } from '../../../pipeline/query/columns.js';
import type { Question } from '../../../pipeline/query/question.js';
import { print, say } from '../terminal.js';
import { NO_TRIPS, headingOf, markOf, measureColumn, nameColumns, nameOf } from './columns.js';
import { printRows, type Format, type Looks, type Pages } from './rows.js';
import { left, right, type TableColumn } from './table.js';

const USUAL: MeasureName[] = ['rides', 'totalFare', 'totalTip', 'totalMiles', 'tipPerMile', 'cardTipPerMile'];

type Trending = StatsRow & { before?: StatsRow };

/** Gives each row its neighborhood's row of the window just before. */
async function* withRowsBefore(pages: Pages<StatsRow>): AsyncGenerator<Page<Trending>> {
  const latest = new Map<string, StatsRow>();
  function withBefore(row: StatsRow): Trending {
    const before = latest.get(nameOf(row));
    latest.set(nameOf(row), row);
    return before?.windowEnd === row.windowStart ? { ...row, before } : row;
  }
  for await (const { rows } of pages) yield { rows: rows.map(withBefore) };
}

function trendColumn(measure: MeasureName): TableColumn<Trending> {
  const { title, cell } = measureColumn(measure);
  if (!hasInterval(measure)) return right(title, cell);
  return right(
    title,
    (row) => `${cell(row)} ${markOf(row.before && changeInRatio(measure, row, row.before))}`,
  );
}

/** Whether a table of statistics marks changes, for which its rows need their intervals. */
export const marksTrends = (format: Format, { window = '', columns }: Question): boolean =>
  format === 'table' && columns === undefined && parsePeriod(window) !== undefined;

const WHOLE_WINDOWS = 'A week or a month is given only if all of it lies between --from and --to.';

const isCutByRange = ({ window = '', from, to }: Question): boolean =>
  parsePeriod(window) !== undefined && (from ?? to) !== undefined;

export async function printStats(
  format: Format,
  pages: AsyncIterable<Page<StatsRow>>,
  question: Question,
  { live, units }: Looks,
): Promise<void> {
  const local = (names: MeasureName[]): MeasureName[] => names.map((name) => inUnits(name, units));
  const trends = marksTrends(format, question);
  const csv = statsColumns(question);
  const table: TableColumn<StatsRow>[] = [
    left('Window start', (row) => row.windowStart),
    ...nameColumns(question),
    ...(pickedMeasures(question.columns) ?? local(USUAL)).map(trends ? trendColumn : measureColumn),
  ];
  if (live) table.push(left('State', (row) => row.state));
  const json = live ? undefined : csv.map(([field]) => field);
  const spare = local(['totalFare', 'totalMiles', 'totalTip', 'cardTipPerMile']).map(headingOf);
  const count = await printRows(format, { csv, table, spare, json }, trends ? withRowsBefore(pages) : pages);
  if (count === 0) say(isCutByRange(question) ? `${NO_TRIPS} ${WHOLE_WINDOWS}` : NO_TRIPS);
  else if (trends) await print('\n▲ and ▼ mark a change from the window before that is beyond noise.\n');
}
