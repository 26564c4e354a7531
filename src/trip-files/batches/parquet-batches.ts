import type { ColumnMetaData, SchemaTree } from 'hyparquet';
import { Batch } from '../../records/batch.js';
import { FIELDS, type Field } from '../../records/mapping/fields.js';
import type { Numbering } from '../../records/mapping/numbering.js';
import { numberingOfRow, type NeedsKey } from '../../records/mapping/row-identity.js';
import { recordsOfCells, type RowFormat } from '../../records/mapping/row.js';
import { recordOfSide, type SourceRecord } from '../../records/source-record.js';
import { readChunk, textWriter } from '../formats/parquet-chunks.js';
import { timestampOf } from '../formats/parquet-values.js';
import { BATCH_ROWS, RowGroup, type Cells } from './row-group.js';
import { runsOf, type Keying } from './runs.js';
import { onThreads, workersFor } from './threads.js';
import type { Wanted } from './wanted.js';

/** A Parquet file whose times are timestamps, and whose degrees are plain numbers. */
export interface ParquetFile {
  name: string;
  path: string;
  storedBytes: number;
  format: RowFormat;
  /** By cell. */
  columns: SchemaTree[];
  groups: { rows: number; chunks: ColumnMetaData[] }[];
  /** Reads the file as text, from this row on. */
  recordsFrom: (line: number, numbering?: Numbering) => AsyncIterable<SourceRecord[]>;
  /** Told of each so many rows that have been read. */
  advance: (rows: number) => void;
}

/** Row groups are decoded ahead until they hold so many rows. */
const ROWS_AHEAD = 500_000;

/** `line` is the number of the group's first row. */
function* batchesOf(
  { name, format }: ParquetFile,
  cells: readonly (Cells | undefined)[],
  fields: readonly Field[],
  { line, rows }: { line: number; rows: number },
  keying: Keying,
): Generator<Batch> {
  const read = (row: number, numbering?: Numbering): SourceRecord[] => {
    const texts = group.cellsOf(row);
    return recordsOfCells(format, texts, { file: name, line: line + row }, texts.join(), numbering);
  };
  const group: RowGroup = new RowGroup(format, cells, fields, (row, side) =>
    recordOfSide(read(row, numberingOfRow(group.batch, row % BATCH_ROWS, keying.numbering)), side),
  );
  const needsKey: NeedsKey = (values, at) => keying.needsKey?.(values, at) !== false && group.complete(at);
  for (let first = 0; first < rows; first += BATCH_ROWS) {
    group.fill(first, Math.min(BATCH_ROWS, rows - first));
    yield* runsOf(group.batch, { ...keying, needsKey }, (row) => read(first + row, keying.numbering));
  }
}

/**
 * Reads a Parquet file by the columns that are wanted. From a row group that cannot be decoded so, all the rest is
 * read as text, which will say what is wrong with it.
 */
export async function* parquetBatches(
  file: ParquetFile,
  wanted: Wanted,
  numbering?: Numbering,
): AsyncGenerator<Batch> {
  const { path, format, columns, groups } = file;
  const hasKeys = format.columns.medallion >= 0;
  // A vendor that is a number cannot reject its row, so only a key needs it.
  const needsVendor = hasKeys || columns[format.columns.vendorId]?.element.type?.includes('BYTE_ARRAY');
  const some = needsVendor ? [...wanted.fields, 'vendorId' as const] : wanted.fields;
  const fields = wanted.isWhole && (hasKeys || !wanted.needsKey) ? FIELDS : some;
  // In a file of trip ids, a row that has none is keyed by all its fields.
  const isWhole = wanted.isWhole === true || (hasKeys && numbering !== undefined);
  const decoded = new Set((isWhole ? FIELDS : fields).map((field) => format.columns[field]));
  const allRows = groups.reduce((sum, { rows }) => sum + rows, 0);
  const { workers = workersFor(file.storedBytes), needsKey } = wanted;
  const read = onThreads('readChunk', readChunk, workers);

  const decode = ({
    rows,
    chunks,
  }: ParquetFile['groups'][number]): Promise<(Cells | undefined)[] | undefined> =>
    Promise.all(
      columns.map(async (column, cell) => {
        if (!decoded.has(cell)) return undefined;
        const chunk = await read({ path, rows, column, chunk: chunks[cell] });
        return {
          ...chunk,
          textOf: textWriter(column.element),
          isInstant: !!timestampOf(column.element)?.isInstant,
        };
      }),
    ).catch(() => undefined);

  const underWay: ReturnType<typeof decode>[] = [];
  let line = 1;
  let asked = 0;
  let rowsAsked = 0;
  for (const { rows } of groups) {
    const rowsWanted = line + rows + (workers && ROWS_AHEAD) - 1;
    while (asked < groups.length && (underWay.length === 0 || rowsAsked < rowsWanted)) {
      underWay.push(decode(groups[asked]));
      rowsAsked += groups[asked++].rows;
    }
    const cells = await underWay.shift();
    if (!cells) break;
    yield* batchesOf(file, cells, fields, { line, rows }, { format, numbering, needsKey });
    line += rows;
    file.advance(rows);
  }
  if (line <= allRows) for await (const records of file.recordsFrom(line, numbering)) yield Batch.of(records);
}
