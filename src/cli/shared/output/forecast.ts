import { FORECAST_COLUMNS } from '../../../pipeline/query/api/csv.js';
import type { ForecastReply, ForecastRow } from '../../../pipeline/query/api/replies.js';
import type { Question } from '../../../pipeline/query/question.js';
import { counted, printable, say } from '../terminal.js';
import { printRows, type Format } from './rows.js';
import { figure, left, right, type TableColumn } from './table.js';

/** A table has the city, and so many of the busiest neighborhoods, in each window. */
const BUSIEST = 3;

const TABLE: TableColumn<ForecastRow>[] = [
  left('Window start', (row) => row.windowStart),
  left('Where', (row) => row.neighborhood ?? 'The whole city'),
  right('Rides', (row) => figure(row.rides, 1)),
  right('90% interval', (row) => `${figure(row.ridesLow, 0)} to ${figure(row.ridesHigh, 0)}`),
];

function busiest(rows: readonly ForecastRow[]): ForecastRow[] {
  // No neighborhood comes before the city.
  const weight = ({ neighborhood, rides }: ForecastRow): number => (neighborhood === null ? Infinity : rides);
  const sorted = rows.toSorted((a, b) => a.windowStart.localeCompare(b.windowStart) || weight(b) - weight(a));
  const isQuiet = (at: number): boolean => sorted[at - 1 - BUSIEST]?.windowStart === sorted[at].windowStart;
  return sorted.filter((_, at) => !isQuiet(at));
}

export async function printForecast(format: Format, reply: ForecastReply, question: Question): Promise<void> {
  const { rows, note, label } = reply;
  const shown = format === 'table' && !question.neighborhood ? busiest(rows) : rows;
  await printRows(format, { csv: FORECAST_COLUMNS, table: TABLE }, [{ rows: shown }]);
  const notes = [
    shown.length < rows.length &&
      `Not shown: ${counted(rows.length - shown.length, 'row')} of quieter neighborhoods. --neighborhood and --format csv have them.`,
    note,
    format === 'table' && label && `The data is ${label}.`,
  ];
  for (const each of notes) if (each) say(printable(each));
}
