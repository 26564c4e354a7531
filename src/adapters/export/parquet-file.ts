import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import { checkPages, chunksOf } from '../../files/parquet-checks.js';

export const SIGNATURE_KEY = 'tipstream_signature';
const ROWS_A_GROUP = 100_000;

export type Column<Row> = [name: string, kind: Omit<SchemaElement, 'name'>, value: (row: Row) => unknown];

export const UTF8 = { type: 'BYTE_ARRAY', converted_type: 'UTF8' } as const;
export const INSTANT = {
  type: 'INT64',
  converted_type: 'TIMESTAMP_MILLIS',
  logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MILLIS' },
} as const;

/** Writes a row group at a time, so that only a date's packed bytes are held. */
export class ParquetFile<Row> {
  private readonly bytes = new ByteWriter();
  private readonly writer: ParquetWriter;
  private readonly held: Row[] = [];

  constructor(private readonly columns: readonly Column<Row>[]) {
    const elements = columns.map(([name, kind]): SchemaElement => ({
      name,
      repetition_type: 'REQUIRED',
      ...kind,
    }));
    const schema = [{ name: 'root', num_children: columns.length }, ...elements];
    this.writer = new ParquetWriter({ writer: this.bytes, schema });
  }

  add(row: Row): void {
    if (this.held.push(row) === ROWS_A_GROUP) this.flush();
  }

  finish(format: number, signature: string): Uint8Array {
    this.flush();
    this.writer.kvMetadata = [
      { key: 'tipstream_format', value: String(format) },
      { key: SIGNATURE_KEY, value: signature },
    ];
    void this.writer.finish();
    return new Uint8Array(this.bytes.getBuffer());
  }

  private flush(): void {
    const rows = this.held.splice(0);
    const columnData = this.columns.map(([name, , value]) => ({ name, data: rows.map(value) }));
    if (rows.length > 0) void this.writer.write({ columnData, rowGroupSize: ROWS_A_GROUP });
  }
}

/** The rows of an exported file, a group at a time, with all of its columns unless some are named. */
export async function* rowsIn(
  file: ArrayBuffer,
  columns?: string[],
): AsyncGenerator<Record<string, unknown>[]> {
  const metadata = parquetMetadata(file);
  const names = columns ?? metadata.schema.map(({ name }) => name);
  checkPages(file, chunksOf(metadata, names), Number(metadata.num_rows));
  let rowEnd = 0;
  for (const group of metadata.row_groups) {
    const rowStart = rowEnd;
    rowEnd += Number(group.num_rows);
    yield await parquetReadObjects({ file, metadata, columns, rowStart, rowEnd });
  }
}
