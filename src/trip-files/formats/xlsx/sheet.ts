import { quoteCsv } from '../../../domain/messages/csv.js';
import { DAY, formatTime } from '../../../domain/time/time.js';
import { MAX_LINE_BYTES, TOO_LONG } from '../../../records/csv/layout.js';
import { BrokenFileError } from '../../faults.js';
import { CellText, parseXml, type Attributes, type XmlEvents } from './xml.js';

/** What a cell's format shows its number as. */
export type NumberKind = 'number' | 'date' | 'time';

/** What the sheets of a workbook share. */
export interface Book {
  strings: string[];
  styles: NumberKind[];
  /** Days count from 1904, as in old workbooks from a Mac, and not from 1900. */
  from1904: boolean;
}

interface SheetRow {
  number: number;
  cells: (string | undefined)[];
}

const MAX_ROWS = 1_048_576;
const MAX_COLUMNS = 16_384;
const DAYS_1900_TO_1970 = 25_569;
const DAYS_1904_TO_1970 = 24_107;
const LAST_DAY = 2_958_465;

/** A header is looked for within this many rows, so the widest of them is as wide as the header. */
const HEAD_ROWS = 101;

/** A number as it was typed, whatever its format hides: 1.005 is stored as 1.0049999999999999. */
function numberText(text: string, kind: NumberKind | undefined, { from1904 }: Book): string {
  const value = text.trim() === '' ? NaN : Number(text);
  if (Number.isNaN(value)) return text;
  if (kind === undefined || kind === 'number' || value < 1 || value > LAST_DAY) return String(value);
  const days = value - (from1904 ? DAYS_1904_TO_1970 : DAYS_1900_TO_1970);
  const time = formatTime(Math.floor(Math.round(days * DAY * 1000) / 1000));
  return kind === 'date' && Number.isInteger(value) ? time.slice(0, 10) : time.slice(0, -1).replace('T', ' ');
}

function cellText({ t: type = 'n', s: style = '0' }: Attributes, text: string, book: Book): string {
  if (type === 'n') return numberText(text, book.styles[Number(style)], book);
  if (type === 'b') return text === '1' ? 'true' : 'false';
  if (type !== 's' || text === '') return text;
  const shared = book.strings[Number(text)] as string | undefined;
  if (shared === undefined) throw new Error('a cell names a text that the workbook lacks');
  return shared;
}

/** The column of a reference such as `AB7`, from 0. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = column * 26 + reference.charCodeAt(at) - 64;
  return column - 1;
}

/** Adds each row that has a value to `rows`. */
function rowEvents(book: Book, rows: SheetRow[]): XmlEvents {
  const text = new CellText();
  let row: SheetRow = { number: 0, cells: [] };
  let cell: Attributes = {};
  let column = -1;
  let length = 0;
  return {
    open(element, attributes) {
      if (element === 'c') {
        cell = attributes;
        column = attributes.r ? columnOf(attributes.r) : column + 1;
        if (!(column >= 0 && column < MAX_COLUMNS)) throw new Error('a cell lies outside the sheet');
        text.take();
      } else if (element === 'row') {
        const number = Number(attributes.r ?? row.number + 1);
        if (!(number > row.number && number <= MAX_ROWS))
          throw new Error(`the row after ${row.number} is out of place`);
        row = { number, cells: [] };
        column = -1;
        length = 0;
      } else text.mark(element, true);
    },
    text: (more) => text.add(more),
    close(element) {
      if (element === 'c') {
        const value = cellText(cell, text.take(), book);
        if (value !== '') row.cells[column] = value;
        if ((length += value.length) > MAX_LINE_BYTES) throw new Error(`in row ${row.number}, ${TOO_LONG}`);
      } else if (element === 'row' && row.cells.length > 0) rows.push(row);
      else text.mark(element, false);
    },
  };
}

/**
 * A sheet as CSV, so that it is read by all the same rules. Each line has its row's number, and times
 * and numbers are written in full, whatever their formats show. A sheet that breaks off gives the rows before
 * the break, and then throws.
 */
export async function* sheetAsCsv(
  name: string,
  xml: AsyncIterable<Buffer>,
  book: Book,
): AsyncGenerator<Buffer> {
  const held: SheetRow[] = [];
  let width = 0;
  let last = 0;
  function* lines(): Generator<Buffer> {
    // A sheet leaves out the empty cells at the end of a row.
    width ||= Math.max(0, ...held.slice(0, HEAD_ROWS).map(({ cells }) => cells.length));
    let text = '';
    for (const { number, cells } of held.splice(0)) {
      const fields = Array.from({ length: width }, (_, at) =>
        quoteCsv(cells[at]?.replace(/[\r\n]+/g, ' ') ?? ''),
      );
      text += `${'\n'.repeat(number - last - 1)}${fields.join()}\n`;
      last = number;
      if (text.length < MAX_LINE_BYTES) continue;
      yield Buffer.from(text);
      text = '';
    }
    if (text !== '') yield Buffer.from(text);
  }
  try {
    for await (const size of parseXml(name, xml, rowEvents(book, held)))
      if (size > 0 && (width > 0 || held.length >= HEAD_ROWS)) yield* lines();
  } catch (error) {
    if (error instanceof BrokenFileError) yield* lines();
    throw error;
  }
  yield* lines();
}
