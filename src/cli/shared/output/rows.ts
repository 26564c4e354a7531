import { csvHeader, csvLines, type Column } from '../../../pipeline/query/api/csv.js';
import { print, printable } from '../terminal.js';
import { Table, widthOf, type Heading } from './table.js';

export type Format = 'table' | 'csv' | 'json';

export type TableColumn<Row> = readonly [heading: Heading, cell: (row: Row) => string];

export interface Shape<Row> {
  csv: readonly Column<Row>[];
  table: readonly TableColumn<Row>[];
  /** Columns of `table` that a narrow terminal goes without, first to go first. */
  spare?: readonly TableColumn<Row>[];
  /** The fields of JSON, when not all. */
  json?: string[];
}

export type Batches<Row> = AsyncIterable<readonly Row[]> | Iterable<readonly Row[]>;

/** Enough for few writes, and for a table's columns to find their widths. */
const ROWS_A_WRITE = 2_000;

/** The columns in which these rows fit the terminal, as far as leaving out spare ones can make them. */
function fitted<Row>({ table, spare = [] }: Shape<Row>, rows: readonly Row[]): readonly TableColumn<Row>[] {
  const room = (process.stdout.isTTY && process.stdout.columns) || Infinity;
  const needs = (columns: readonly TableColumn<Row>[]): number =>
    columns.reduce(
      (sum, [{ title }, cell]) =>
        sum + 2 + Math.max(widthOf(title), ...rows.map((row) => widthOf(printable(cell(row))))),
      -2,
    );
  return spare.reduce(
    (kept, column) => (needs(kept) > room ? kept.filter((each) => each !== column) : kept),
    table,
  );
}

/** Gives the text of each batch of rows in turn. */
function writerOf<Row>(format: Format, shape: Shape<Row>): (rows: readonly Row[], first: boolean) => string {
  let columns: readonly TableColumn<Row>[] | undefined;
  let table: Table | undefined;
  return (rows, first) => {
    if (format === 'table') {
      const shown = (columns ??= fitted(shape, rows.slice(0, ROWS_A_WRITE)));
      table ??= new Table(shown.map(([heading]) => heading));
      return table.lines(rows.map((row) => shown.map(([, cell]) => cell(row))));
    }
    if (format === 'json') {
      const lines = rows.map((row) => printable(JSON.stringify(row, shape.json)));
      return `${first ? '[' : ','}\n${lines.join(',\n')}`;
    }
    const lines = process.stdout.isTTY
      ? rows.map((row) => `${printable(csvLines(shape.csv, [row]).slice(0, -1))}\n`).join('')
      : csvLines(shape.csv, rows);
    return (first ? csvHeader(shape.csv) : '') + lines;
  };
}

/** Writes rows to standard output as they come, and counts them. Nothing is written before the first has come. */
export async function printRows<Row>(
  format: Format,
  shape: Shape<Row>,
  batches: Batches<Row>,
): Promise<number> {
  const textOf = writerOf(format, shape);
  let written = 0;
  let held: Row[] = [];
  const flush = async (): Promise<void> => {
    if (held.length > 0) await print(textOf(held, written === 0));
    written += held.length;
    held = [];
  };
  for await (const batch of batches) {
    for (const row of batch) held.push(row);
    if (held.length >= ROWS_A_WRITE) await flush();
  }
  await flush();
  if (format === 'json') await print(written === 0 ? '[]\n' : '\n]\n');
  if (format === 'csv' && written === 0) await print(csvHeader(shape.csv));
  return written;
}
