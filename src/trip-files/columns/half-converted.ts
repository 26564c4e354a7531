// A spreadsheet that expects the day first turns 01/05/2013 into May 1, and leaves 01/13/2013 as text. The
// column then has true dates, none past the 12th, beside texts of which none reads two ways.
import { InputError } from '../../domain/errors.js';
import { parseTime } from '../../domain/time/time.js';
import { quoted } from '../faults.js';
import { orderShown, plainTime } from '../../records/mapping/dates.js';

export interface DateCell {
  line: number;
  text: string;
}

/** The first and the last of some days, each in milliseconds. */
class Extent {
  first = Infinity;
  last = -Infinity;

  add(year: number, month: number, day: number): void {
    this.first = Math.min(this.first, Date.UTC(year, month - 1, day));
    this.last = Math.max(this.last, Date.UTC(year, month - 1, day));
  }

  get length(): number {
    return this.last - this.first;
  }
}

/** Looks through a column of times for the marks of a spreadsheet that swapped some days and months. */
export class HalfConverted {
  /** A date was seen that such a spreadsheet would not have left. */
  isRuledOut = false;
  private leftAsText: DateCell | undefined;
  private converted: DateCell | undefined;
  private readonly asWritten = new Extent();
  private readonly swappedBack = new Extent();

  constructor(cells: readonly DateCell[]) {
    this.add(cells);
  }

  get hasTexts(): boolean {
    return this.leftAsText !== undefined;
  }

  add(cells: readonly DateCell[]): void {
    for (const cell of cells) if (!this.isRuledOut) this.see(cell);
  }

  /** Throws, unless the dates lie closer together as they stand than they would if they were swapped back. */
  check(file: string): void {
    const { converted, leftAsText } = this;
    if (this.isRuledOut || !converted || !leftAsText || this.asWritten.length < this.swappedBack.length)
      return;
    throw new InputError(
      `${file}: a spreadsheet seems to have swapped the day and the month of some dates. It converted those that ` +
        `it could (${quoted(converted.text)}, line ${converted.line}), and left those past the 12th as text ` +
        `(${quoted(leftAsText.text)}, line ${leftAsText.line}). Give the original file, or import it again with ` +
        'Data > From Text/CSV and the time columns as Text. If the dates are right, write them all in one form',
    );
  }

  private see(cell: DateCell): void {
    const order = orderShown(cell.text);
    if (order === 'either' || order === 'same') {
      this.isRuledOut = true;
      return;
    }
    const time = plainTime(cell.text, { dateOrder: order, numericTimes: true });
    if (!parseTime(time)) return;
    const [year, month, day] = time.slice(0, 10).split('-').map(Number);
    this.asWritten.add(year, month, day);
    if (order) {
      this.leftAsText ??= cell;
      this.swappedBack.add(year, month, day);
    } else if (day > 12) {
      this.isRuledOut = true;
    } else {
      if (day !== month) this.converted ??= cell;
      this.swappedBack.add(year, day, month);
    }
  }
}
