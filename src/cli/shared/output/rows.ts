import type { Page } from '../../../pipeline/query/api/questions.js';
import type { Display } from '../../../domain/trip/conventions.js';
import { csvHeader, csvLines, type Column } from '../../../pipeline/query/api/csv.js';
import { print, printable } from '../terminal.js';
import { Table, widthOf, type TableColumn } from './table.js';

export type Format = 'table' | 'csv' | 'json';

/** `live` rows come from a running app, and so have a state worth showing. */
export type Looks = Display & { live: boolean };

export interface Shape<Row> {
  csv: readonly Column<Row>[];
  table: readonly TableColumn<Row>[];
  /** Columns of `table`, or their titles, that a narrow terminal goes without, first to go first. */
  spare?: readonly (TableColumn<Row> | string)[];
  /** The fields of JSON, when not all. */
  json?: string[];
}

export type Pages<Row> = AsyncIterable<Page<Row>> | Iterable<Page<Row>>;

/** Enough for few writes, and for a table's columns to find their widths. */
const ROWS_A_WRITE = 2_000;

/** The columns in which these rows fit the terminal, as far as leaving out spare ones can make them. */
function fitted<Row>({ table, spare = [] }: Shape<Row>, rows: readonly Row[]): readonly TableColumn<Row>[] {
  const room = (process.stdout.isTTY && process.stdout.columns) || Infinity;
  const widthFor = ({ title, cell }: TableColumn<Row>): number =>
    Math.max(widthOf(title), ...rows.map((row) => widthOf(printable(cell(row)))));
  let kept = table;
  for (const column of spare) {
    if (kept.reduce((sum, each) => sum + 2 + widthFor(each), -2) <= room) break;
    kept = kept.filter((each) => each !== column && each.title !== column);
  }
  return kept;
}

/** Writes rows to standard output as they come, and counts them. Nothing is written before the first has come. */
export async function printRows<Row>(format: Format, shape: Shape<Row>, pages: Pages<Row>): Promise<number> {
  let table: Table<Row> | undefined;
  let written = 0;
  let held: Row[] = [];
  function heldText(): string {
    if (format === 'table')
      return (table ??= new Table(fitted(shape, held.slice(0, ROWS_A_WRITE)))).lines(held);
    if (format === 'json') {
      const lines = held.map((row) => printable(JSON.stringify(row, shape.json)));
      return `${written === 0 ? '[' : ','}\n${lines.join(',\n')}`;
    }
    const lines = process.stdout.isTTY
      ? held.map((row) => `${printable(csvLines(shape.csv, [row]).slice(0, -1))}\n`).join('')
      : csvLines(shape.csv, held);
    return (written === 0 ? csvHeader(shape.csv) : '') + lines;
  }
  const flush = async (): Promise<void> => {
    if (held.length > 0) await print(heldText());
    written += held.length;
    held = [];
  };
  for await (const { rows } of pages) {
    for (const row of rows) held.push(row);
    if (held.length >= ROWS_A_WRITE) await flush();
  }
  await flush();
  if (format === 'json') await print(written === 0 ? '[]\n' : '\n]\n');
  if (format === 'csv' && written === 0) await print(csvHeader(shape.csv));
  return written;
}
