import { splitLine } from '../../domain/messages/csv.js';
import { looksLikeTime } from '../mapping/dates.js';
import type { Numbering } from '../mapping/numbering.js';
import { unreadable } from '../mapping/row.js';
import { ENDS_MID_ROW, type SourceRecord } from '../source-record.js';
import { MAX_LINE_BYTES, OPEN_QUOTE, OTHER_HEADER, recordsOfLine, type Layout } from './layout.js';
import { shapeProblem } from './row-shape.js';

export interface Lines {
  /** The number of the first, from 1. */
  first: number;
  /** Without their line ends. One that is past the limit is cut, but is still longer than `MAX_LINE_BYTES`. */
  texts: string[];
  /** Set on a last line that has no line end, which comes alone: `broken` if the file broke off in it. */
  unended?: 'file' | 'broken';
}

const MOST_LINES_IN_ROW = 100;

/**
 * How many lines the row at `start` takes, given that its first leaves a quote open; 0 if the lines
 * run out first. A line that is a trip by itself is never swallowed: the quote was then a stray one.
 */
function linesInRow(layout: Layout, texts: string[], start: number): number {
  let joined = texts[start];
  for (let count = 2; count <= MOST_LINES_IN_ROW && joined.length <= MAX_LINE_BYTES; count++) {
    const next = texts.at(start + count - 1);
    if (next === undefined) return 0;
    const alone = splitLine(next, layout.delimiter) ?? next.split(layout.delimiter);
    const opensBeforeTime = joined.split(layout.delimiter).length <= layout.columns.pickupTime;
    if (!opensBeforeTime && looksLikeTime(alone[layout.columns.pickupTime] ?? '')) return 1;
    joined += `\n${next}`;
    const cells = splitLine(joined, layout.delimiter);
    if (cells) return shapeProblem(layout, layout.columns, cells) || swallows(layout, cells) ? 1 : count;
  }
  return 1;
}

/** Whether a field with a line end in it holds so many delimiters that it is really the rest of a row. */
const swallows = (layout: Layout, cells: string[]): boolean =>
  cells.some((cell) => cell.includes('\n') && cell.split(layout.delimiter).length >= layout.namedWidth);

const problemOf = ([record]: (SourceRecord | undefined)[]): string | undefined =>
  record && !record.fields ? record.problem : undefined;

/** Turns lines into records, holding back those of a row whose quoted field is still open. */
export class RowReader {
  private held: string[] = [];
  /** The line of a header with other columns, at which the reading has stopped. */
  otherHeaderLine: number | undefined;

  constructor(
    private readonly layout: Layout,
    private readonly file: string,
    private line: number,
    private readonly numbering: Numbering | undefined,
  ) {}

  /** With no lines, gives up on what is held. */
  read(lines?: Lines): SourceRecord[] {
    const { layout, file, numbering } = this;
    const texts = this.held.concat(lines?.texts ?? []);
    const batch: SourceRecord[] = [];
    let at = Math.min(Math.max(layout.linesAbove + 1 - this.line, 0), texts.length);
    while (at < texts.length && this.otherHeaderLine === undefined) {
      const origin = { file, line: this.line + at };
      const unended = at === texts.length - 1 ? lines?.unended : undefined;
      let records = recordsOfLine(layout, texts[at], origin, numbering);
      let count = 1;
      const problem = problemOf(records);
      if (unended === 'broken' || (unended && problem && this.isCut(texts[at]))) {
        records = unreadable(layout.sides, origin, texts[at], ENDS_MID_ROW);
      } else if (problem === OTHER_HEADER) {
        this.otherHeaderLine = origin.line;
      } else if (problem === OPEN_QUOTE) {
        count = linesInRow(layout, texts, at) || (lines && !lines.unended ? 0 : 1);
        if (count === 0) break;
        if (count > 1)
          records = recordsOfLine(layout, texts.slice(at, at + count).join('\n'), origin, numbering);
      }
      for (const record of records) batch.push(record);
      at += count;
    }
    this.held = texts.slice(at);
    this.line += at;
    return batch;
  }

  private isCut(text: string): boolean {
    const width = splitLine(text, this.layout.delimiter)?.length ?? 0;
    return text.length <= MAX_LINE_BYTES && width < this.layout.width;
  }
}
