import { parquetMetadata } from 'hyparquet';
import type { SchemaElement } from 'hyparquet-writer';
import {
  TRIP_EXPORT_FORMAT,
  type ExportedColumn,
  type TripExportStore,
} from '../../pipeline/operations/export/export-trips.js';
import { spelledWith } from '../../pipeline/query/question.js';
import type { Value } from '../../pipeline/query/trips/trip-columns.js';
import type { ExportFiles } from './export-files.js';
import { INSTANT, ParquetFile, rowsIn, UTF8, type Column } from './parquet-file.js';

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

function columnOf(column: ExportedColumn, at: number): Column<Value[]> {
  const { element, write } = FORMS[column.kind];
  const kind = { ...element, repetition_type: column.optional ? 'OPTIONAL' : 'REQUIRED' } as const;
  return [headingOf(column), kind, (row) => (row[at] === null ? null : write(row[at] as number))];
}

export const tripsIn = (files: ExportFiles): TripExportStore => ({
  signatures: () => files.signatures(),

  hasPoints: async (date) =>
    parquetMetadata(await files.read(date)).schema.some(({ type }) => type === FORMS.degrees.element.type),

  async *read(date, columns) {
    const headings = columns.map(headingOf);
    for await (const rows of rowsIn(await files.read(date))) {
      yield rows.map((row) =>
        columns.map(({ kind }, at) => {
          const value = row[headings[at]] ?? null;
          return value === null ? null : FORMS[kind].read(value);
        }),
      );
    }
  },

  begin(date, columns) {
    const file = new ParquetFile(columns.map(columnOf));
    return {
      add: (row) => file.add(row),
      commit: (signature) => files.put(date, file.finish(TRIP_EXPORT_FORMAT, signature), signature),
    };
  },
});
