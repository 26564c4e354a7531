import { ENDS_MID_ROW, type SourceRecord } from '../source-record.js';
import { filledRow, mapColumns } from '../columns/column-map.js';
import { looksLikeTime } from '../columns/dates.js';
import { BrokenFileError } from '../faults.js';
import { findHeader } from '../columns/header.js';
import { OPEN_QUOTE, OTHER_HEADER, recordsOfLine, type Layout } from '../columns/layout.js';
import { asEightBit, MAX_LINE_BYTES, readLines, type Encoding, type Lines } from '../containers/lines.js';
import type { ReadOptions } from '../options.js';
import type { Numbering } from '../columns/numbering.js';
import type { Reader } from '../reader.js';
import { unreadable } from '../columns/row.js';
import { findRowFormat, mediumOf, placingOf, type Row, type Survey } from '../columns/row-format.js';
import { findShape, shapeProblem } from '../columns/row-shape.js';
import type { Pass, Source } from '../containers/source.js';
import { filledWidth, splitLine } from '../../domain/messages/csv.js';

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
class RowReader {
  private held: string[] = [];
  stop: BrokenFileError | undefined;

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
    while (at < texts.length && !this.stop) {
      const origin = { file, line: this.line + at };
      const unended = at === texts.length - 1 ? lines?.unended : undefined;
      let records = recordsOfLine(layout, texts[at], origin, numbering);
      let count = 1;
      const problem = problemOf(records);
      if (unended === 'broken' || (unended && problem && this.isCut(texts[at]))) {
        records = unreadable(layout.sides, origin, texts[at], ENDS_MID_ROW);
      } else if (problem === OTHER_HEADER) {
        const advice = 'Give each layout as a file of its own';
        this.stop = new BrokenFileError(`${file}, line ${origin.line}: ${OTHER_HEADER}. ${advice}`);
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

async function* readRecords(
  layout: Layout,
  file: string,
  bytes: AsyncIterable<Buffer>,
  line: number,
  numbering?: Numbering,
): AsyncGenerator<SourceRecord[]> {
  const reader = new RowReader(layout, file, line, numbering);
  try {
    for await (const lines of readLines(bytes, line)) {
      yield reader.read(lines);
      if (reader.stop) break;
    }
  } catch (error) {
    if (!(error instanceof BrokenFileError)) throw error;
    yield reader.read();
    throw error;
  }
  yield reader.read();
  if (reader.stop) throw reader.stop;
}

/** Opens CSV and its kin, given the first lines. */
export async function openDelimited(
  source: Source,
  encoding: Encoding,
  head: string[],
  options: ReadOptions,
): Promise<Reader> {
  const file = source.name;
  const bytes = (pass?: Pass): AsyncIterable<Buffer> => asEightBit(source.read(pass), encoding);
  const { delimiter, names, linesAbove } = findHeader(head, options);
  const map = mapColumns(source, names, options);
  const { headers, sides, columns, fills } = map;
  const rowsOf = ({ first, texts }: Lines): Row[] =>
    texts
      .map((text, at) => ({ line: first + at, cells: splitLine(text, delimiter) ?? [] }))
      .filter(({ line, cells }) => line > linesAbove && filledWidth(cells) > 0);
  const first = rowsOf({ first: 1, texts: head });
  const dated = first.filter(({ cells }) => /\d/.test(filledRow(fills, cells)[columns.pickupTime] ?? ''));
  const shape = findShape(
    names,
    columns,
    dated.map(({ cells }) => cells),
  );
  const whole = (rows: Row[]): Row[] =>
    rows
      .filter(({ cells }) => !shapeProblem(shape, columns, cells))
      .map(({ line, cells }) => ({ line, cells: filledRow(fills, cells) }));
  const survey: Survey = {
    ...map,
    file,
    sample: whole(dated),
    pointIsUsual: delimiter === ',',
    medium: mediumOf(source),
    async *rows() {
      for await (const lines of readLines(bytes())) yield whole(rowsOf(lines));
    },
  };
  const format = await findRowFormat(survey, options);
  const layout: Layout = {
    ...format,
    ...shape,
    encoding,
    delimiter,
    linesAbove,
    chosen: options.columns,
    fills,
  };
  return {
    sides,
    headers,
    hasKeys: columns.medallion >= 0,
    ...placingOf(survey),
    records: (pass, numbering) => readRecords(layout, file, bytes(pass), 1, numbering),
    delimited: {
      layout,
      bytes,
      path: encoding === '8-bit' ? source.path : undefined,
      recordsFrom: (rest, line, numbering) => readRecords(layout, file, rest, line, numbering),
    },
  };
}
