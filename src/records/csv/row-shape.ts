import type { Columns } from '../mapping/columns.js';
import { looksLikeTime } from '../mapping/dates.js';
import { filledWidth } from '../../domain/messages/csv.js';
import { fieldsOfKind, type Field } from '../mapping/fields.js';

/** How long the rows of a delimited file are, by which a row with shifted fields is known. */
export interface RowShape {
  /** The fields of a usual row, with any empty ones at its end. */
  width: number;
  /** The fields of the header, and those up to its last name. */
  headerWidth: number;
  namedWidth: number;
  /** The fields of a usual row, up to its last value. */
  filled: number;
  /** Whether every whole row that was sampled has its last value there. */
  alwaysFilled: boolean;
}

function commonest(values: number[], onTie: number): number {
  const counts = new Map([[onTie, 0.5]]);
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, next) => (next[1] > best[1] ? next : best))[0];
}

export function findShape(
  headers: readonly string[],
  columns: Columns,
  rows: (readonly string[])[],
): RowShape {
  const headerWidth = headers.length;
  const namedWidth = filledWidth(headers);
  const needed = Math.max(...Object.values(columns).filter((column) => column < headerWidth)) + 1;
  // TLC's green files of 2013 to 2016 end each row with more commas than the header has.
  const possible = rows.filter((cells) => cells.length >= needed && filledWidth(cells) <= headerWidth);
  // Rows may all leave out the header's last columns, but one row alone does not make that the rule.
  const telling = possible.filter((cells) => cells.length >= namedWidth || possible.length > 2);
  const width = commonest(
    telling.map((cells) => cells.length),
    headerWidth,
  );
  const ends = possible.filter((cells) => cells.length === width).map(filledWidth);
  const filled = commonest(ends, namedWidth);
  return { width, headerWidth, namedWidth, filled, alwaysFilled: ends.every((end) => end === filled) };
}

const NUMBER = /^\s*-?\$?\d*[.,]?\d+\s*$/;
const FRACTION = /^\s*-?\$?\d*[.,]\d*[1-9]\d*\s*$/;

const CODES: Field[] = ['paymentType', 'storeAndForwardFlag', 'pickupLocationId', 'dropoffLocationId'];
const COUNTS = fieldsOfKind('count');

/** The columns that never hold a fraction or a time. */
export const codeColumns = (columns: Columns): number[] =>
  [...CODES, ...COUNTS].map((field) => columns[field]);

/** Whether a column holds what could only be its neighbor's. */
function holdsAnothers(columns: Columns, cells: readonly string[]): boolean {
  const at = (column: number): string => cells[column] ?? '';
  return (
    codeColumns(columns).some((code) => FRACTION.test(at(code)) || looksLikeTime(at(code))) ||
    (NUMBER.test(at(columns.dropoffTime)) && !NUMBER.test(at(columns.pickupTime)))
  );
}

const miscounted = (found: number, expected: number): string =>
  `the row has ${found} ${found === 1 ? 'field' : 'fields'} where ${expected} are expected`;

/** Why the fields of a row cannot be trusted to be in their columns, if they cannot. */
export function shapeProblem(
  shape: RowShape,
  columns: Columns,
  cells: readonly string[],
): string | undefined {
  const filled = filledWidth(cells);
  if (cells.length !== shape.width) {
    // Empty fields at the end may come and go, as long as the last value is where it always is.
    const fits = shape.alwaysFilled ? filled === shape.filled : cells.length === shape.headerWidth;
    if (!fits) return miscounted(cells.length, shape.width);
  }
  if (filled === shape.filled) return undefined;
  const pushedOut = filled > shape.namedWidth && shape.filled <= shape.namedWidth;
  if (filled > shape.headerWidth || (pushedOut && NUMBER.test(cells[filled - 1]))) {
    return miscounted(filled, shape.namedWidth);
  }
  return holdsAnothers(columns, cells) ? 'the fields of the row are shifted out of their columns' : undefined;
}
