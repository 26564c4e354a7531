import { paddedWordAt } from '../../domain/binary/digest.js';
import { fastClock } from '../../domain/time/time.js';
import { bitsOf, SIDES, type Batch } from '../batch.js';
import { MAX_LINE_BYTES, type Layout } from '../csv/layout.js';
import { codeColumns } from '../csv/row-shape.js';
import type { Field } from '../mapping/fields.js';
import { CellReader } from './cell-reader.js';
import { cellEndsIn, isCode } from './words.js';

const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const DELETE = 127;
const BYTE_ORDER_MARK = 0xef;

/** Rows that take values from other columns or from their folder's name are only read as text. */
export const suitsCsvRows = ({ delimiter, fills }: Layout): boolean => !fills && /^[,;|\t]$/.test(delimiter);

/** Fills a batch from lines of CSV, as bytes. It takes only lines in the usual form. */
export class CsvRows {
  private readonly cells: CellReader;
  private readonly delimiter: number;
  private readonly sides: number;
  /** The entries of the cells that show whether a row is shifted. */
  private readonly telltales: number[];

  constructor(
    private readonly layout: Layout,
    private readonly batch: Batch,
    wanted?: readonly Field[],
  ) {
    this.cells = new CellReader(layout, layout.width, batch, wanted);
    this.delimiter = layout.delimiter.charCodeAt(0);
    this.sides = bitsOf(layout.sides);
    this.telltales = codeColumns(layout.columns).map((column) => column + 1);
  }

  /**
   * Adds a row for the line that begins at `start`, and gives where the next begins. The row has no sides if the
   * line must be read as text.
   */
  add(bytes: Uint8Array, start: number, origin: number): number {
    const at = this.batch.addRow(0, origin);
    const next = bytes[start] === BYTE_ORDER_MARK ? -1 : this.cut(bytes, start);
    if (next < 0) return bytes.indexOf(LF, start) + 1 || bytes.length;
    if (next - start <= MAX_LINE_BYTES && this.endsAsUsual(bytes) && this.cells.fill(bytes, at))
      this.batch.values[at + SIDES] = this.sides;
    return next;
  }

  /**
   * Finds the cells of a line, and gives where the next line begins. It gives -1 unless the line has the usual
   * number of cells, which begin with no space and have no quote inside quotes.
   */
  private cut(bytes: Uint8Array, start: number): number {
    const { starts, ends } = this.cells;
    const { delimiter } = this;
    const { width } = this.layout;
    const { length } = bytes;
    const view = this.cells.source.of(bytes);
    // Words are read at even steps, so that the processor need not wait for one cell's end to look for the next.
    let next = start;
    let found = 0;
    for (let entry = 1, at = start; ; entry++, at++) {
      let byte = bytes[at];
      if (byte === SPACE) return -1;
      if (byte === QUOTE) {
        starts[entry] = ++at;
        while ((byte = bytes[at]) !== QUOTE && byte > CR) at++;
        if (byte !== QUOTE) return -1;
        ends[entry] = at++;
        next = at + 1;
        found = 0;
      } else {
        starts[entry] = at;
        for (; found === 0; next += 4) {
          const word = next + 4 <= length ? view.getInt32(next, true) : paddedWordAt(bytes, next, length);
          found = cellEndsIn(word, delimiter);
        }
        ends[entry] = at = next - 1 - (Math.clz32(found & -found) >> 3);
        found &= found - 1;
      }
      if (at === length) return entry === width ? at : -1;
      if (entry === width) {
        if (bytes[at] === CR) at++;
        return bytes[at] === LF ? at + 1 : -1;
      }
      if (bytes[at] !== delimiter) return -1;
    }
  }

  private endsAsUsual(bytes: Uint8Array): boolean {
    const { starts, ends } = this.cells;
    const { filled, width } = this.layout;
    for (let entry = filled + 1; entry <= width; entry++) if (ends[entry] > starts[entry]) return false;
    if (filled > width) return false;
    const first = bytes[starts[filled]];
    return (ends[filled] > starts[filled] && first > SPACE && first < DELETE) || this.isUnshifted(bytes);
  }

  /** A row that ends early, as many of TLC's do, is trusted if each column of codes plainly holds one. */
  private isUnshifted(bytes: Uint8Array): boolean {
    const { starts, ends } = this.cells;
    const dropoff = this.layout.columns.dropoffTime + 1;
    return (
      this.telltales.every((entry) => isCode(bytes, starts[entry], ends[entry])) &&
      (starts[dropoff] === ends[dropoff] || !Number.isNaN(fastClock(bytes, starts[dropoff], ends[dropoff])))
    );
  }
}
