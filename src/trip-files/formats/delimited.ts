import { filledWidth, splitLine } from '../../domain/messages/csv.js';
import { suitsCsvRows } from '../../records/bytes/csv-rows.js';
import { OTHER_HEADER, type Layout } from '../../records/csv/layout.js';
import { RowReader, type Lines } from '../../records/csv/row-reader.js';
import { findShape, shapeProblem } from '../../records/csv/row-shape.js';
import { filledRow } from '../../records/mapping/fills.js';
import type { Numbering } from '../../records/mapping/numbering.js';
import type { ReadOptions } from '../../records/options.js';
import type { SourceRecord } from '../../records/source-record.js';
import { csvBatches, type CsvFile } from '../batches/csv-batches.js';
import { mapColumns } from '../columns/column-map.js';
import { findHeader } from '../columns/header.js';
import { findRowFormat, mediumOf, placingOf, type Row, type Survey } from '../columns/row-format.js';
import { readLines } from '../containers/lines.js';
import type { Source } from '../containers/source.js';
import { BrokenFileError } from '../faults.js';
import { rowsStandAlone, type Reader } from '../reader.js';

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
      if (reader.otherHeaderLine) break;
    }
  } catch (error) {
    if (!(error instanceof BrokenFileError)) throw error;
    yield reader.read();
    throw error;
  }
  yield reader.read();
  const advice = 'Give each layout as a file of its own';
  if (reader.otherHeaderLine)
    throw new BrokenFileError(`${file}, line ${reader.otherHeaderLine}: ${OTHER_HEADER}. ${advice}`);
}

/** Opens CSV and its kin, given the first lines. */
export async function openDelimited(source: Source, head: string[], options: ReadOptions): Promise<Reader> {
  const { name: file, read: bytes } = source;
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
    delimiter,
    linesAbove,
    chosen: options.columns,
    fills,
  };
  const csv: CsvFile = {
    name: file,
    storedBytes: source.storedBytes,
    layout,
    bytes,
    path: source.path,
    recordsFrom: (rest, line, numbering) => readRecords(layout, file, rest, line, numbering),
  };
  return {
    sides,
    headers,
    hasKeys: columns.medallion >= 0,
    ...placingOf(survey),
    records: (pass, numbering) => readRecords(layout, file, bytes(pass), 1, numbering),
    rowsStandAlone: rowsStandAlone(layout),
    batches: suitsCsvRows(layout) ? (...reading) => csvBatches(csv, ...reading) : undefined,
  };
}
