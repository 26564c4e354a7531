import { printable } from '../terminal.js';

export interface TableColumn<Row> {
  title: string;
  align: 'left' | 'right';
  cell: (row: Row) => string;
}

const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}]/gu;

/** Columns on a terminal: a mark takes none, and an East Asian letter or an emoji two. */
export const widthOf = (text: string): number =>
  /^[ -~]*$/.test(text) ? text.length : [...text.replace(/\p{M}/gu, '').replace(WIDE, '  ')].length;

/** Lays out rows as they come, which table libraries cannot: a column widens when a later batch needs it to. */
export class Table<Row> {
  private readonly widths: number[];
  private begun = false;

  constructor(private readonly columns: readonly TableColumn<Row>[]) {
    this.widths = columns.map(({ title }) => widthOf(title));
  }

  /** The lines of these rows; the first batch gets the headings. */
  lines(rows: readonly Row[]): string {
    const safe = rows.map((row) => this.columns.map(({ cell }) => printable(cell(row))));
    for (const cells of safe) {
      cells.forEach((cell, at) => (this.widths[at] = Math.max(this.widths[at], widthOf(cell))));
    }
    const top = [this.columns.map(({ title }) => title), this.widths.map((width) => '─'.repeat(width))];
    const lines = this.begun ? safe : [...top, ...safe];
    this.begun = true;
    return lines.map((cells) => this.line(cells)).join('');
  }

  private line(cells: readonly string[]): string {
    const padded = cells.map((cell, at) => {
      const room = ' '.repeat(this.widths[at] - widthOf(cell));
      return this.columns[at].align === 'left' ? cell + room : room + cell;
    });
    return `${padded.join('  ').trimEnd()}\n`;
  }
}

type ColumnMaker = <Row>(title: string, cell: (row: Row) => string) => TableColumn<Row>;

export const left: ColumnMaker = (title, cell) => ({ title, align: 'left', cell });
export const right: ColumnMaker = (title, cell) => ({ title, align: 'right', cell });

const formats = new Map<number, Intl.NumberFormat>();

/** `12,345.60`, or a dash for no value. */
export function figure(value: number | null, decimals = 0): string {
  if (value === null) return '-';
  let format = formats.get(decimals);
  if (!format) {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    formats.set(decimals, (format = new Intl.NumberFormat('en-US', digits)));
  }
  return format.format(value);
}
