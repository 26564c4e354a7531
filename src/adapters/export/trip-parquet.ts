import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import { checkPages } from '../../files/parquet-checks.js';
import {
  TRIP_EXPORT_FORMAT,
  type ExportedColumn,
  type TripExportStore,
} from '../../pipeline/operations/export/export-trips.js';
import { spelledWith } from '../../pipeline/query/question.js';
import type { Value } from '../../pipeline/query/trips/trip-columns.js';
import type { ExportFiles } from './export-files.js';
import { factsOf, INSTANT, UTF8 } from './parquet.js';

const ROWS_A_GROUP = 100_000;

interface Form {
  element: Omit<SchemaElement, 'name'>;
  write: (value: number) => unknown;
  /** Undoes what the reader makes of a written value. */
  read: (value: unknown) => Value;
}

const TEXT: Form = { element: UTF8, write: (text) => text, read: String };

const FORMS: Record<ExportedColumn['kind'], Form> = {
  time: { element: INSTANT, write: (second) => BigInt(second * 1000), read: (date) => Number(date) / 1000 },
  place: TEXT,
  code: TEXT,
  // The writer takes a bigint as a decimal's unscaled value.
  hundredths: {
    element: { type: 'INT64', converted_type: 'DECIMAL', precision: 18, scale: 2 },
    write: BigInt,
    read: (amount) => Math.round(Number(amount) * 100),
  },
  whole: { element: { type: 'INT64' }, write: BigInt, read: Number },
  degrees: { element: { type: 'DOUBLE' }, write: Number, read: Number },
};

const headingOf = ({ name }: ExportedColumn): string => spelledWith('_', name);

/** Trips as Parquet, a row group at a time, so that only a date's packed bytes are held. */
export const tripsIn = (files: ExportFiles): TripExportStore => ({
  signatures: () => files.signatures(),

  hasPoints: async (date) =>
    parquetMetadata(await files.read(date)).schema.some(({ type }) => type === FORMS.degrees.element.type),

  async *read(date, columns) {
    const file = await files.read(date);
    const metadata = parquetMetadata(file);
    const headings = columns.map(headingOf);
    checkPages(
      file,
      metadata.row_groups.flatMap((group) => group.columns.flatMap((chunk) => chunk.meta_data ?? [])),
      Number(metadata.num_rows),
    );
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      const rowEnd = rowStart + Number(group.num_rows);
      const rows: Record<string, unknown>[] = await parquetReadObjects({ file, metadata, rowStart, rowEnd });
      yield rows.map((row) =>
        columns.map(({ kind }, at) => {
          const value = row[headings[at]] ?? null;
          return value === null ? null : FORMS[kind].read(value);
        }),
      );
      rowStart = rowEnd;
    }
  },

  begin(date, columns) {
    const bytes = new ByteWriter();
    const elements = columns.map((column): SchemaElement => ({
      name: headingOf(column),
      repetition_type: column.optional ? 'OPTIONAL' : 'REQUIRED',
      ...FORMS[column.kind].element,
    }));
    const schema = [{ name: 'root', num_children: columns.length }, ...elements];
    const writer = new ParquetWriter({ writer: bytes, schema });
    let held: Value[][] = [];
    function flush(): void {
      const columnData = columns.map(({ kind }, at) => ({
        name: elements[at].name,
        data: held.map((row) => (row[at] === null ? null : FORMS[kind].write(row[at] as number))),
      }));
      if (held.length > 0) void writer.write({ columnData, rowGroupSize: ROWS_A_GROUP });
      held = [];
    }
    return {
      add(row) {
        if (held.push(row) === ROWS_A_GROUP) flush();
      },
      async commit(signature) {
        flush();
        writer.kvMetadata = factsOf(TRIP_EXPORT_FORMAT, signature);
        await writer.finish();
        await files.put(date, new Uint8Array(bytes.getBuffer()), signature);
      },
    };
  },
});
