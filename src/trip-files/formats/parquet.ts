import {
  parquetMetadataAsync,
  parquetSchema,
  type AsyncBuffer,
  type FileMetaData,
  type SchemaTree,
} from 'hyparquet';
import { InputError, messageOf } from '../../domain/errors.js';
import type { SourceRecord } from '../../records/source-record.js';
import { filledRow } from '../../records/mapping/fills.js';
import { parquetBatches } from '../batches/parquet-batches.js';
import { mapColumns, narrowed } from '../columns/column-map.js';
import { foundFields, type Columns } from '../../records/mapping/columns.js';
import { BrokenFileError, NotTripsError } from '../faults.js';
import type { ReadOptions } from '../../records/options.js';
import type { Numbering } from '../../records/mapping/numbering.js';
import { ColumnCursor } from './parquet-pages.js';
import { isPlainNumber, timestampOf, valueFormat, writerClock } from './parquet-values.js';
import { rowsStandAlone, type Reader } from '../reader.js';
import { recordsOfCells } from '../../records/mapping/row.js';
import { AMOUNTS, DEGREES, findRowFormat, placingOf, type Row, type Survey } from '../columns/row-format.js';
import { collect, type Pass, type Seekable, type Source } from '../containers/source.js';

const BATCH_ROWS = 250;
const MANY_ROWS = 10_000;

/** A row's text is only read if the row is rejected, and `+` puts off the copying that `join` does at once. */
const lineOf = (cells: readonly string[]): string => cells.reduce((line, cell) => `${line},${cell}`);

const asAsyncBuffer = ({ size, range }: Seekable): AsyncBuffer => ({
  byteLength: size,
  slice: async (start, end = size) => new Uint8Array(await collect(range(start, end))).buffer,
});

async function readMetadata(name: string, file: AsyncBuffer): Promise<FileMetaData> {
  try {
    return await parquetMetadataAsync(file);
  } catch (cause) {
    const problem = 'the Parquet file is cut short or damaged, and none of it can be read';
    throw new InputError(`${name}: ${problem} (${messageOf(cause)})`, { cause });
  }
}

/** Whether times are 64-bit timestamps, degrees are plain numbers, and no other column holds a time. */
const areTyped = (columns: Columns, cells: readonly SchemaTree[]): boolean =>
  foundFields(columns).every((field) => {
    const { element } = cells[columns[field]];
    if (field === 'pickupTime' || field === 'dropoffTime')
      return element.type === 'INT64' && timestampOf(element);
    return DEGREES.includes(field)
      ? isPlainNumber(element)
      : element.type !== 'INT96' && !timestampOf(element);
  });

/** What the types alone tell of a plain file's rows: how their times are written. */
const typicalRow = (columns: readonly SchemaTree[]): Row => ({
  line: 1,
  cells: columns.map(({ element }) => (timestampOf(element) ? valueFormat(element).text(0n) : '')),
});

/** Opens a Parquet file. Only the columns that hold a field are read. */
export async function openParquet(source: Source, bytes: Seekable, options: ReadOptions): Promise<Reader> {
  const name = source.name;
  const file = asAsyncBuffer(bytes);
  const metadata = await readMetadata(name, file);
  if (metadata.row_groups.at(0)?.columns.at(0)?.file_path) {
    throw new NotTripsError(name, 'it is a summary of the Parquet files beside it. Give their folder');
  }
  const root = parquetSchema(metadata);
  // Some writers mark the root as repeated. That means nothing, but hyparquet would count it as a level.
  root.element.repetition_type = 'REQUIRED';
  const flat = root.children.filter(
    (c) => c.children.length === 0 && c.element.repetition_type !== 'REPEATED',
  );
  const names = flat.map(({ element }) => element.name);
  const [read, map] = narrowed(mapColumns(source, names, options), names.length);
  const { headers, sides, columns, fills } = map;
  const wanted = read.map((column) => flat[column]);
  const clock = wanted.some(({ element }) => element.type === 'INT96')
    ? writerClock(name, metadata, options.warn)
    : undefined;
  const count = metadata.row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0);

  async function* rows(): AsyncGenerator<Row[]> {
    const cursors = wanted.map(
      (column, cell) =>
        new ColumnCursor(
          file,
          metadata,
          [root, column],
          valueFormat(column.element, clock, cell === columns.revision),
        ),
    );
    const blank = wanted.map(() => '');
    for (let first = 1; first <= count; first += BATCH_ROWS) {
      const batch: string[][] = [];
      while (batch.length < Math.min(BATCH_ROWS, count + 1 - first)) batch.push(blank.slice());
      try {
        for (const [cell, cursor] of cursors.entries()) await cursor.fill(batch, cell);
      } catch (cause) {
        const problem = `the Parquet file is damaged from row ${first} on (${messageOf(cause)})`;
        throw new BrokenFileError(`${name}: ${problem}`, { cause });
      }
      yield batch.map((cells, at) => ({ line: first + at, cells: filledRow(fills, cells) }));
    }
  }

  const isTyped = !fills && areTyped(columns, wanted);
  // The first rows can cost a whole row group, and the types of a plain file leave nothing for them to settle.
  const isPlain =
    isTyped &&
    Math.min(columns.pickupLocationId, columns.pickupLon) < 0 &&
    wanted.every(
      ({ element }, cell) =>
        element.type !== 'BYTE_ARRAY' || AMOUNTS.every((field) => columns[field] !== cell),
    );
  const start = isPlain && count >= MANY_ROWS ? undefined : await rows().next();
  const sample = !start || start.done ? [] : start.value;
  const survey: Survey = { ...map, file: name, sample, rows, pointIsUsual: true };
  const format = await findRowFormat(survey, options);
  // A number that is stored as one has a point, whatever the text in other columns has.
  for (const field of foundFields(columns))
    if (wanted.at(columns[field])?.element.type !== 'BYTE_ARRAY') format.decimals[field] = 'point';

  const advance = (pass: Pass, more: number): void => pass.advance?.((source.storedBytes * more) / count);
  async function* records(pass: Pass, numbering?: Numbering, from = 1): AsyncGenerator<SourceRecord[]> {
    for await (const some of rows()) {
      const left = some.filter(({ line }) => line >= from);
      advance(pass, left.length);
      yield left.flatMap(({ line, cells }) =>
        recordsOfCells(format, cells, { file: name, line }, lineOf(cells), numbering),
      );
    }
  }
  const groups = metadata.row_groups.map((group) => ({
    rows: Number(group.num_rows),
    chunks: wanted.flatMap(
      ({ element }) =>
        group.columns.find((chunk) => chunk.meta_data?.path_in_schema[0] === element.name)?.meta_data ?? [],
    ),
  }));
  const { path } = source;
  const reader: Reader = {
    sides,
    headers,
    hasKeys: columns.medallion >= 0,
    rowsStandAlone: rowsStandAlone(format),
    ...placingOf(start ? survey : { ...survey, sample: [typicalRow(wanted)] }),
    records,
  };
  if (isTyped && path !== undefined && groups.every(({ chunks }) => chunks.length === wanted.length)) {
    reader.batches = (pass, ...reading) =>
      parquetBatches(
        {
          ...{ name, path, storedBytes: source.storedBytes, format, groups, columns: wanted },
          recordsFrom: (line, numbering) => records(pass, numbering, line),
          advance: (more) => advance(pass, more),
        },
        ...reading,
      );
  }
  return reader;
}
