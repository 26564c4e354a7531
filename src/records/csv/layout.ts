import type { Origin, SourceRecord } from '../source-record.js';
import { findColumns, foundFields } from '../mapping/columns.js';
import { filledRow, type Fills } from '../mapping/fills.js';
import { FIELDS } from '../mapping/fields.js';
import type { Mapping } from '../options.js';
import type { Numbering } from '../mapping/numbering.js';
import { recordsOfCells, unreadable, type RowFormat } from '../mapping/row.js';
import { shapeProblem, type RowShape } from './row-shape.js';
import { filledWidth, splitLine } from '../../domain/messages/csv.js';

export const MAX_LINE_BYTES = 2 * 1024 * 1024;
export const TOO_LONG = `the line is longer than the limit of ${MAX_LINE_BYTES / 1024 / 1024} MB`;

/** All that was learned of a file or a body of CSV. Plain data, which can be sent to a worker thread. */
export interface Layout extends RowFormat, RowShape {
  delimiter: string;
  /** How many lines come before the rows: titles, the header, and empty lines among them. */
  linesAbove: number;
  /** The user's `--column` choices, by which a repeated header is known. */
  chosen: Mapping['columns'];
  fills: Fills | undefined;
}

/** The problem of a line that may be the first of several, when a quoted field holds a line end. */
export const OPEN_QUOTE = 'a quoted field is not closed';

/** The problem of a line below which the layout no longer holds, so that reading must stop there. */
export const OTHER_HEADER = 'a header with other columns begins here';

function headerKind(layout: Layout, cells: string[]): 'same' | 'other' | undefined {
  if (cells.some((cell) => /^\s*\d+[-/.:]\d/.test(cell))) return undefined;
  const columns = findColumns(cells, layout.chosen);
  if (columns.pickupTime < 0 || /\d/.test(cells[columns.pickupTime]) || foundFields(columns).length < 3) {
    return undefined;
  }
  const isFromFolder = (column: number): boolean => column >= layout.headerWidth;
  return FIELDS.every(
    (field) => columns[field] === layout.columns[field] || isFromFolder(layout.columns[field]),
  )
    ? 'same'
    : 'other';
}

/**
 * The records of one row of a delimited file: none for an empty row or a repeated header. Pure, but
 * for `numbering`, which must see the rows of a file with no medallions in order.
 */
export function recordsOfLine(
  layout: Layout,
  text: string,
  origin: Origin,
  numbering?: Numbering,
): SourceRecord[] {
  if (text.length > MAX_LINE_BYTES) return unreadable(layout.sides, origin, text, TOO_LONG);
  // Files that were joined end to end keep their byte-order marks.
  const cells = splitLine(text.startsWith('\uFEFF') ? text.slice(1) : text, layout.delimiter);
  if (!cells) return unreadable(layout.sides, origin, text, OPEN_QUOTE);
  const problem = shapeProblem(layout, layout.columns, cells);
  const timeStart = problem ? NaN : (cells[layout.columns.pickupTime] ?? '').charCodeAt(0);
  if (!(timeStart >= 48 && timeStart <= 57)) {
    if (filledWidth(cells) === 0 || /^\W?sep=.\W?$/i.test(text)) return [];
    const header = headerKind(layout, cells);
    if (header) return header === 'same' ? [] : unreadable(layout.sides, origin, text, OTHER_HEADER);
  }
  if (problem) return unreadable(layout.sides, origin, text, problem);
  return recordsOfCells(layout, filledRow(layout.fills, cells), origin, text, numbering);
}
